use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use quadmill_stages::concepts::compare::closeness;
use quadmill_stages::concepts::forest::Forest;
use quadmill_stages::concepts::jobs::route::{Out, Reduce, Setup};
use quadmill_stages::concepts::vocabularies::Directory;
use quadmill_stages::concepts::{ConceptPart, Method, VocabularyPairRow, VocabularyRow, pair_key};
use quadmill_streaming::{FromSetup, Group, Id, Packed, Result, SerializedBuf};

/// A vocabulary is compared as a whole with at most so many, the closest.
const MOST_CLOSEST: usize = 16;
/// Vocabularies that are less close are compared only by their candidates.
const LEAST_CLOSENESS: f32 = 0.008;
/// The model proposes something for every name. From this many thousandths it shows that two vocabularies are close.
const LIKELY_MEANING: u32 = 750;
/// Among few vocabularies, two with no more concepts are compared even if no name is like another.
const SMALL: u32 = 2000;

pub struct Reducer {
    method: Method,
    skips_profiles: bool,
    directory: Arc<Directory>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let Setup { method, skips_profiles, .. } = *setup;
        Ok(Self { method, skips_profiles, directory: Directory::load(&setup.vocabularies)? })
    }
}

/// For each other vocabulary with a candidate, how many concepts of the one at hand have a likely one there.
type Overlaps = BTreeMap<Id, usize>;

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<VocabularyRow>, out: &mut Out) -> Result<()> {
        let (mut overlaps, mut wanted_by) = (Overlaps::new(), HashMap::<Id, Vec<Id>>::default());
        let (mut closest, mut held_forest, mut last_pair, mut last_counted) = (None, None, None, None);
        while let Some(row) = rows.next_record()? {
            match row {
                VocabularyRow::Candidate { vocabulary, concept, other, partner, meaning } => {
                    let others = wanted_by.entry(concept).or_default();
                    others.extend((others.last() != Some(&other)).then_some(other));
                    let is_likely = meaning == 0 || meaning >= LIKELY_MEANING;
                    let is_new = is_likely && last_counted.replace([concept, other]) != Some([concept, other]);
                    *overlaps.entry(other).or_default() += usize::from(is_new);
                    if vocabulary < other && last_pair.replace([concept, partner]) != Some([concept, partner]) {
                        let (pair, first, second) = (pair_key(vocabulary, other), concept, partner);
                        out.meetings.push(&VocabularyPairRow::Candidate { pair, first, second, meaning })?;
                    }
                }
                VocabularyRow::Concept { part: ConceptPart::Forest { forest }, .. } => {
                    held_forest = Some(forest.to_buf())
                }
                VocabularyRow::Concept { vocabulary, concept, part: ConceptPart::Profile { profile }, .. } => {
                    let closest = match &closest {
                        Some(closest) => closest,
                        None => {
                            &*closest.insert(self.choose_closest(vocabulary, std::mem::take(&mut overlaps), out)?)
                        }
                    };
                    let more = wanted_by.get(&concept).into_iter().flatten().filter(|other| !closest.contains(other));
                    let forest = held_forest.as_ref().map(SerializedBuf::<Packed<Forest>>::field);
                    let profile = (!self.skips_profiles).then_some(profile);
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
    fn choose_closest(&self, own: Id, mut overlaps: Overlaps, out: &mut Out) -> Result<Vec<Id>> {
        let (directory, size) = (&self.directory, self.directory.size(own));
        let are_few = directory.ids().len() <= MOST_CLOSEST;
        if are_few && size <= SMALL {
            let small = directory.ids().filter(|&other| other != own && directory.size(other) <= SMALL);
            small.for_each(|other| _ = overlaps.entry(other).or_default());
        }
        let with_closeness = |(other, concepts)| (closeness(concepts, [size, directory.size(other)]), other);
        let mut ranked = Vec::from_iter(overlaps.into_iter().map(with_closeness));
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut closest = Vec::new();
        for (closeness, other) in ranked {
            let is_close = closeness >= LEAST_CLOSENESS || are_few;
            let is_whole = closest.len() < MOST_CLOSEST && is_close && self.method == Method::Auto;
            closest.extend(is_whole.then_some(other));
            let (pair, is_second, name) = (pair_key(own, other), own > other, directory.name(own));
            out.meetings.push(&VocabularyPairRow::Side { pair, is_second, is_whole, vocabulary: own, size, name })?;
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

    /// Runs the jobs up to this one.
    pub fn routed(iris: &[&str]) -> Dataset<VocabularyPairRow<'static>> {
        let (found, forests, near) = (of_classes(iris, 9), &Dataset::default(), &Dataset::default());
        let frequencies = &run(&Tokens { sets: &found.sets, forests }).frequencies;
        let candidates = &run(&Candidates { forest_count: 0, sets: &found.sets, forests, frequencies }).candidates;
        let (profiles, vocabularies) = (&found.profiles, &found.vocabularies);
        run(&Route { method: Method::Auto, skips_profiles: false, vocabularies, profiles, forests, candidates, near })
            .meetings
    }

    #[test]
    fn one_shared_name_sends_whole_vocabularies_only_where_there_are_few() {
        // Among few, each of the 6 concepts goes to the 3 other vocabularies.
        for (others, concepts) in [(2, 6 * 3), (15, 2)] {
            let others = Vec::from_iter((0..others).map(|number| format!("<c{number}:x{number}>")));
            let iris = ["<a:Mill>", "<a:Pond>", "<b:Mills>", "<b:Weir>"].into_iter();
            let rows = records(&routed(&Vec::from_iter(iris.chain(others.iter().map(String::as_str)))));
            assert_eq!(rows.iter().filter(|row| matches!(row, VocabularyPairRow::Concept { .. })).count(), concepts);
            assert_eq!(rows.iter().filter(|row| matches!(row, VocabularyPairRow::Candidate { .. })).count(), 1);
        }
    }
}
