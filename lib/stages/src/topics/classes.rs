//! The class hierarchy, and the choice of one type for an entity (Böhm, §3.4).

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use quadmill_rdf::literal::Literal;
use quadmill_rdf::{term, vocab};
use quadmill_streaming::old::{Id, Record, Result, Setup, record};

use super::{Sums, Type, TypeSelection};
use crate::{string, words};

/// The nearest ancestors that count of an entity's classes. It bounds the work in a very deep hierarchy.
const MOST_ANCESTORS: usize = 256;

record! {
    /// A class with its label, if it has one, and the identifiers of its parents.
    pub struct Class<'a> { iri: &'a [u8], label: &'a [u8], parents: &'a [u8] }
}

/// All classes.
pub struct Classes {
    /// Each IRI with its label.
    names: Vec<(String, String)>,
    numbers: HashMap<Id, Type>,
    parents: Vec<Vec<Type>>,
}

impl Classes {
    /// Those of a job's side file.
    pub fn of_job(setup: &Setup) -> Result<Arc<Self>> {
        setup.shared(|| {
            let mut classes = Vec::new();
            setup.side(super::CLASSES)?.for_each(|line| {
                let Class { iri, label, parents } = Class::decode(line)?;
                let name = words::in_identifier(&string(words::local_name(iri))).join(" ");
                let label =
                    Literal::of(label).map(|label| words::plain(&label.text())).filter(|label| !label.is_empty());
                classes.push((
                    string(term::text(iri)),
                    label.unwrap_or(name),
                    Id::of(iri),
                    Vec::from_iter(Id::parse_all(parents)),
                ));
                Ok(())
            })?;
            classes.sort_unstable();
            let numbers: HashMap<Id, Type> = classes.iter().map(|class| class.2).zip(0..).collect();
            let parents =
                classes.iter().map(|class| class.3.iter().filter_map(|parent| numbers.get(parent).copied()).collect());
            Ok(Self {
                parents: parents.collect(),
                numbers,
                names: classes.into_iter().map(|class| (class.0, class.1)).collect(),
            })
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
    pub fn types(&self, classes: &[u8]) -> Types {
        let is_telling =
            |class: &Type| !vocab::PREFIXES[..3].iter().any(|(_, core)| self.iri(*class).starts_with(core));
        let mut stated: Vec<Type> =
            Id::parse_all(classes).filter_map(|class| self.numbers.get(&class).copied()).collect();
        let has_telling = stated.iter().any(is_telling);
        let lines: Vec<_> = {
            stated.retain(|class| !has_telling || is_telling(class));
            stated.iter().map(|&class| self.ancestors(class)).collect()
        };
        let is_above = |own: &Vec<Type>, other: &Vec<Type>| other.contains(&own[0]) && !own.contains(&other[0]);
        let specific = lines.iter().filter(|own| !lines.iter().any(|other| is_above(own, other))).cloned().collect();
        Types {
            specific,
            all: lines.iter().flatten().copied().filter(|class| stated.contains(class) || is_telling(class)).collect(),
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
    pub fn choose(&self, relations: &[u32], selection: TypeSelection, classes: &Classes, sums: &Sums) -> Option<Type> {
        let share = |kind: Type| sums.get(None, Some(kind)) / sums.get(None, None);
        let likelihood = |kind: Type| {
            let given = |&relation: &u32| sums.get(Some(relation), Some(kind)) / sums.get(Some(relation), None);
            relations.iter().map(given).sum::<f64>() / relations.len().max(1) as f64
        };
        // Jiang and Conrath's distance, by the information in each class and in their most telling common ancestor.
        let nearness = |kind: Type| {
            let (above, information) = (classes.ancestors(kind), |kind| -libm::log(share(kind)));
            let to = |line: &Vec<Type>| {
                let common = line.iter().filter(|class| above.contains(class) && self.all.contains(class));
                1.0 / (1.0 + information(kind) + information(line[0])
                    - 2.0 * common.map(|&class| information(class)).fold(0.0, f64::max))
            };
            self.specific.iter().map(to).sum::<f64>()
        };
        let scored: Vec<(f64, Type)> = match selection {
            TypeSelection::Mpd => self.specific.iter().map(|line| (likelihood(line[0]), line[0])).collect(),
            TypeSelection::Msd => self.all.iter().map(|&kind| (likelihood(kind) - share(kind), kind)).collect(),
            TypeSelection::Msc => self.all.iter().map(|&kind| (nearness(kind), kind)).collect(),
        };
        let is_specific = |kind: Type| self.specific.iter().any(|line| line[0] == kind);
        let standing = |&(score, kind): &(f64, Type)| {
            ((score * 1e12).round() as i64, -sums.get(None, Some(kind)) as i64, is_specific(kind), !kind)
        };
        scored.into_iter().max_by_key(standing).map(|best| best.1)
    }
}
