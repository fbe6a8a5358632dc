use std::collections::BTreeMap;

use foldhash::HashMap;
use quadmill_stages::concepts::compare::closeness;
use quadmill_stages::concepts::forest::Forest;
use quadmill_stages::concepts::jobs::route::{Out, Reduce, Setup};
use quadmill_stages::concepts::{ConceptPart, Method, VocabularyPairRow, VocabularyRow, pair_key};
use quadmill_streaming::{FromSetup, Group, Id, Packed, Result, SerializedBuf};

/// A vocabulary is compared as a whole with at most so many, the closest.
const MOST_CLOSEST: usize = 16;
/// Vocabularies that are less close are compared only by their candidates.
const LEAST_CLOSENESS: f32 = 0.008;

pub struct Reducer {
    method: Method,
    vocabularies: u64,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(&Setup { method, vocabularies, .. }: &Setup) -> Result<Self> {
        Ok(Self { method, vocabularies })
    }
}

/// How the vocabulary at hand overlaps with another.
struct Overlap {
    /// Its own size and the other's.
    sizes: [u32; 2],
    /// How many of its concepts have a candidate there.
    concepts: usize,
}

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<VocabularyRow>, out: &mut Out) -> Result<()> {
        let (mut overlaps, mut wanted_by) = (BTreeMap::new(), HashMap::<Id, Vec<Id>>::default());
        let (mut closest, mut held_forest, mut last_pair) = (None, None, None);
        while let Some(row) = rows.next_record()? {
            match row {
                VocabularyRow::Candidate { vocabulary, concept, other, partner, size, other_size } => {
                    let others = wanted_by.entry(concept).or_default();
                    if others.last() != Some(&other) {
                        others.push(other);
                        overlaps.entry(other).or_insert(Overlap { sizes: [size, other_size], concepts: 0 }).concepts +=
                            1;
                    }
                    if vocabulary < other && last_pair.replace([concept, partner]) != Some([concept, partner]) {
                        let pair = pair_key(vocabulary, other);
                        out.meetings.push(&VocabularyPairRow::Candidate { pair, first: concept, second: partner })?;
                    }
                }
                VocabularyRow::Concept { part: ConceptPart::Forest { forest }, .. } => {
                    held_forest = Some(forest.to_buf())
                }
                VocabularyRow::Concept { vocabulary, concept, part: ConceptPart::Profile { profile }, .. } => {
                    let closest = match &closest {
                        Some(closest) => closest,
                        None => &*closest.insert(self.choose_closest(vocabulary, &overlaps, out)?),
                    };
                    let more = wanted_by.get(&concept).into_iter().flatten().filter(|other| !closest.contains(other));
                    let forest = held_forest.as_ref().map(SerializedBuf::<Packed<Forest>>::field);
                    for &other in closest.iter().chain(more) {
                        let (pair, is_second) = (pair_key(vocabulary, other), vocabulary > other);
                        out.meetings.push(&VocabularyPairRow::Concept { pair, is_second, concept, profile, forest })?;
                    }
                    held_forest = None;
                }
            }
        }
        Ok(())
    }
}

impl Reducer {
    /// Tells each other vocabulary whether it gets the whole of this one, and gives those that do.
    fn choose_closest(&self, own: Id, overlaps: &BTreeMap<Id, Overlap>, out: &mut Out) -> Result<Vec<Id>> {
        let mut ranked = Vec::from_iter(overlaps.iter().map(|(&other, it)| (closeness(it.concepts, it.sizes), other)));
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut closest = Vec::new();
        for (closeness, other) in ranked {
            let is_close = closeness >= LEAST_CLOSENESS || self.vocabularies <= MOST_CLOSEST as u64;
            let is_whole = closest.len() < MOST_CLOSEST && is_close && self.method == Method::Auto;
            closest.extend(is_whole.then_some(other));
            let (pair, size) = (pair_key(own, other), overlaps[&other].sizes[0]);
            out.meetings.push(&VocabularyPairRow::Side { pair, is_second: own > other, is_whole, size })?;
        }
        Ok(closest)
    }
}

#[cfg(test)]
pub mod tests {
    use quadmill_stages::concepts::jobs::{Candidates, Route, Tokens};
    use quadmill_streaming::Dataset;

    use super::*;
    use crate::concepts::profiles::tests::of_classes;
    use crate::testing::{records, run};

    /// Runs the jobs up to this one, as if the crawl had so many vocabularies.
    pub fn routed(iris: &[&str], vocabularies: u64) -> Dataset<VocabularyPairRow<'static>> {
        let (found, forests) = (of_classes(iris, 9), &Dataset::default());
        let frequencies = &run(&Tokens { sets: &found.sets, forests }).frequencies;
        let candidates = &run(&Candidates { forest_count: 0, sets: &found.sets, forests, frequencies }).candidates;
        run(&Route { method: Method::Auto, vocabularies, profiles: &found.profiles, forests, candidates }).meetings
    }

    #[test]
    fn one_shared_name_sends_whole_vocabularies_only_where_there_are_few() {
        let iris = ["<a:Mill>", "<a:Pond>", "<b:Mills>", "<b:Weir>", "<c:Barn>"];
        for (vocabularies, concepts) in [(16, 4), (17, 2)] {
            let rows = records(&routed(&iris, vocabularies));
            assert_eq!(rows.iter().filter(|row| matches!(row, VocabularyPairRow::Concept { .. })).count(), concepts);
            assert_eq!(rows.iter().filter(|row| matches!(row, VocabularyPairRow::Candidate { .. })).count(), 1);
        }
    }
}
