//! Telling apart the vocabularies in one namespace.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use quadmill_streaming::Id;

use super::Part;
use crate::concepts::Kind;
use crate::concepts::facts::Slot;
use crate::concepts::profile::{ConceptProfile, Key};
use crate::partition::Partition;
use crate::string;

/// Fewer concepts are strays of the largest part.
const FEWEST_CONCEPTS: usize = 3;
/// A namespace with more sources that know nothing of one another is one vocabulary, published piece by piece.
const MOST_SOURCES: usize = 4;

/// The sources that define the concepts of a namespace, and the schemes that those are in.
#[derive(Default)]
pub struct Origins {
    iris: Vec<String>,
    numbers: HashMap<Id, u32>,
    sources: HashMap<Key, Vec<u32>>,
    schemes: HashMap<Key, Vec<u32>>,
}

impl Origins {
    /// Takes a fact of a concept.
    pub fn learn(&mut self, concept: Key, slot: Slot, value: &[u8]) {
        let lists = match slot {
            Slot::Source => &mut self.sources,
            Slot::Scheme => &mut self.schemes,
            _ => return,
        };
        lists.entry(concept).or_default().push(*self.numbers.entry(Id::of(value)).or_insert_with(|| {
            self.iris.push(string(value));
            self.iris.len() as u32 - 1
        }));
    }

    fn sources(&self, concept: &ConceptProfile) -> &[u32] {
        self.sources.get(&concept.key()).map_or(&[], Vec::as_slice)
    }

    fn schemes(&self, concept: &ConceptProfile) -> &[u32] {
        self.schemes.get(&concept.key()).map_or(&[], Vec::as_slice)
    }

    /// For each concept that has an origin, a number that it shares with all that an origin or an axiom ties it to.
    fn groups(&self, concepts: &[ConceptProfile]) -> Vec<Option<u32>> {
        // A source that has nothing but schemes may be a collection of thesauri, and so ties nothing.
        let unschemed = concepts.iter().filter(|concept| self.schemes(concept).is_empty());
        let ontologies = HashSet::from_iter(unschemed.flat_map(|concept| self.sources(concept)));
        let (mut groups, mut firsts) = (Partition::new(self.iris.len()), HashMap::default());
        for concept in concepts {
            let sources = self.sources(concept).iter().filter(|source| ontologies.contains(source));
            for &origin in self.schemes(concept).iter().chain(sources) {
                groups.join(*firsts.entry(concept.key()).or_insert(origin), origin);
            }
        }
        for (concept, &own) in concepts.iter().filter_map(|concept| Some((concept, firsts.get(&concept.key())?))) {
            let ends = concept.ends.iter().flatten().map(|end| &end.class);
            concept.parents.iter().chain(ends).filter_map(|key| firsts.get(key)).for_each(|&it| groups.join(own, it));
        }
        concepts.iter().map(|concept| firsts.get(&concept.key()).map(|&origin| groups.root(origin))).collect()
    }

    fn part(&self, namespace: &[u8], concepts: &[ConceptProfile], is_split: bool) -> Part {
        let commonest = |origins: Vec<u32>| {
            let counted = origins.into_iter().sorted_unstable().dedup_with_count();
            counted.max().map(|(count, origin)| (count, &self.iris[origin as usize]))
        };
        let sources = || concepts.iter().map(|concept| self.sources(concept)).filter(|sources| !sources.is_empty());
        let sole = commonest(sources().filter(|sources| sources.len() == 1).map(|sources| sources[0]).collect());
        let scheme = commonest(concepts.iter().flat_map(|concept| self.schemes(concept)).copied().collect());
        let origin = scheme.or_else(|| commonest(sources().flatten().copied().collect())).filter(|_| is_split);
        let id = |(_, iri): (usize, &String)| Id::of(iri.as_bytes());
        Part {
            id: origin.map_or(Id::of(namespace), |origin| Id::of(namespace).and(id(origin))),
            namespace: string(namespace),
            origin: origin.map(|(_, iri)| iri.clone()),
            size: concepts.len() as u32,
            source: sole.filter(|(count, _)| 10 * count >= 9 * sources().count()).map(id),
            scheme: scheme.filter(|(count, _)| 2 * count > concepts.len()).map(id),
            is_thesaurus: concepts.iter().all(|concept| concept.kind == Kind::Concept),
            has_only_properties: concepts.iter().all(|concept| concept.kind.is_property()),
        }
    }
}

/// The parts of a namespace, with their concepts.
pub fn split(namespace: &[u8], concepts: Vec<ConceptProfile>, origins: &Origins) -> Vec<(Part, Vec<ConceptProfile>)> {
    let groups = origins.groups(&concepts);
    let mut sizes: BTreeMap<u32, usize> = groups.iter().flatten().copied().counts().into_iter().collect();
    let is_piecemeal = origins.schemes.is_empty() && sizes.len() > MOST_SOURCES;
    sizes.retain(|_, size| *size >= FEWEST_CONCEPTS && !is_piecemeal);
    let largest = sizes.iter().max_by_key(|(_, size)| **size).map(|(&group, _)| group);
    let mut parts = BTreeMap::<_, Vec<_>>::new();
    for (concept, group) in concepts.into_iter().zip(groups) {
        parts.entry(group.filter(|group| sizes.contains_key(group)).or(largest)).or_default().push(concept);
    }
    let is_split = parts.len() > 1;
    parts.into_values().map(|concepts| (origins.part(namespace, &concepts, is_split), concepts)).collect()
}
