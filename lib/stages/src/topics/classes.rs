//! The class hierarchy, and the choice of one type for an entity (Böhm, §3.4).

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use quadmill_rdf::literal::Literal;
use quadmill_rdf::{term, vocab};
use quadmill_streaming::{Id, Packed, PerByte, Result, Table, records};

use super::pair_counts::PairCounts;
use super::{Type, TypeSelection};
use crate::{string, words};

/// The nearest ancestors that count of an entity's classes. It bounds the work in a very deep hierarchy.
const MOST_ANCESTORS: usize = 256;

records! {
    /// A class with its label and the identifiers of its parents.
    pub struct ClassDefinition<'a> { iri: &'a [u8], label: Option<&'a [u8]>, parents: Packed<'a, Vec<Id>> }
}

impl ClassDefinition<'_> {
    /// Its label, or else the words of its name.
    fn title(&self) -> String {
        let label = self.label.and_then(Literal::of).map(|label| words::plain(&label.text().replace('_', " ")));
        let name = || words::in_identifier(&string(words::local_name(self.iri))).join(" ");
        label.filter(|label| !label.is_empty()).unwrap_or_else(name)
    }
}

/// All classes.
pub struct Classes {
    /// Each IRI with its label.
    names: Vec<(String, String)>,
    numbers: HashMap<Id, Type>,
    parents: Vec<Vec<Type>>,
}

impl Classes {
    /// Loads them.
    pub fn load(table: &Table<ClassDefinition, PerByte<3>>) -> Result<Arc<Self>> {
        table.shared(|| {
            let mut classes = Vec::new();
            table.for_each(|class| {
                let name = (string(term::text(class.iri)), class.title());
                classes.push((name, Id::of(class.iri), class.parents.get()?));
                Ok(())
            })?;
            classes.sort_unstable();
            let (names, ids, parents): (_, Vec<_>, Vec<_>) = classes.into_iter().collect();
            let numbers: HashMap<Id, Type> = ids.into_iter().zip(0..).collect();
            let numbered = |ids: &Vec<Id>| ids.iter().filter_map(|id| numbers.get(id).copied()).collect();
            Ok(Self { names, parents: parents.iter().map(numbered).collect(), numbers })
        })
    }

    /// Without its brackets.
    pub fn iri(&self, class: Type) -> &str {
        &self.names[class as usize].0
    }

    /// Its label, or else the words of its name, or else its IRI.
    pub fn label(&self, class: Type) -> &str {
        Some(&self.names[class as usize].1[..]).filter(|label| !label.is_empty()).unwrap_or(self.iri(class))
    }

    /// The class and what is above it, the nearest first.
    fn ancestors(&self, class: Type) -> Vec<Type> {
        let (mut found, mut next) = (vec![class], 0);
        while let Some(&class) = found.get(next).filter(|_| found.len() < MOST_ANCESTORS) {
            for &parent in &self.parents[class as usize] {
                found.extend((!found.contains(&parent)).then_some(parent));
            }
            next += 1;
        }
        found
    }

    /// The types of an entity with these classes. Those of RDF, RDFS and OWL say nothing, unless it has no other.
    pub fn types(&self, classes: &[Id]) -> Types {
        let is_telling =
            |class: &Type| !vocab::PREFIXES[..3].iter().any(|(_, core)| self.iri(*class).starts_with(core));
        let mut stated: Vec<Type> = classes.iter().filter_map(|class| self.numbers.get(class).copied()).collect();
        if stated.iter().any(is_telling) {
            stated.retain(is_telling);
        }
        let lineages: Vec<_> = stated.iter().map(|&class| self.ancestors(class)).collect();
        let is_above = |own: &Vec<Type>, other: &Vec<Type>| other.contains(&own[0]) && !own.contains(&other[0]);
        let specific =
            lineages.iter().filter(|own| !lineages.iter().any(|other| is_above(own, other))).cloned().collect();
        Types {
            specific,
            all: lineages
                .iter()
                .flatten()
                .copied()
                .filter(|class| stated.contains(class) || is_telling(class))
                .collect(),
        }
    }
}

/// The types of one entity.
#[derive(Clone)]
pub struct Types {
    /// The ancestors of each that has none of the others under it.
    specific: Vec<Vec<Type>>,
    /// With all ancestors.
    pub all: BTreeSet<Type>,
}

impl Types {
    /// Its one type, given the counts of entities by relation and type. Ties go to the rarer, and then the smaller.
    pub fn choose(
        &self,
        relations: &[u32],
        selection: TypeSelection,
        classes: &Classes,
        counts: &PairCounts,
    ) -> Option<Type> {
        let share = |kind: Type| counts.get(None, Some(kind)) / counts.get(None, None);
        let likelihood = |kind: Type| {
            let given = |&relation: &u32| counts.get(Some(relation), Some(kind)) / counts.get(Some(relation), None);
            relations.iter().map(given).sum::<f64>() / relations.len().max(1) as f64
        };
        // Jiang and Conrath's distance, by the information in each class and in their most telling common ancestor.
        let nearness = |kind: Type| {
            let (above, information) = (classes.ancestors(kind), |kind| -libm::log(share(kind)));
            let to = |lineage: &Vec<Type>| {
                let common = lineage.iter().filter(|class| above.contains(class) && self.all.contains(class));
                1.0 / (1.0 + information(kind) + information(lineage[0])
                    - 2.0 * common.map(|&class| information(class)).fold(0.0, f64::max))
            };
            self.specific.iter().map(to).sum::<f64>()
        };
        let scored: Vec<(f64, Type)> = match selection {
            TypeSelection::Mpd => self.specific.iter().map(|lineage| (likelihood(lineage[0]), lineage[0])).collect(),
            TypeSelection::Msd => self.all.iter().map(|&kind| (likelihood(kind) - share(kind), kind)).collect(),
            TypeSelection::Msc => self.all.iter().map(|&kind| (nearness(kind), kind)).collect(),
        };
        let is_specific = |kind: Type| self.specific.iter().any(|lineage| lineage[0] == kind);
        let standing = |&(score, kind): &(f64, Type)| {
            ((score * 1e12).round() as i64, -counts.get(None, Some(kind)) as i64, is_specific(kind), !kind)
        };
        scored.into_iter().max_by_key(standing).map(|best| best.1)
    }
}
