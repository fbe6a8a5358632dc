use std::cmp::Reverse;
use std::collections::BTreeMap;

use quadmill_stages::link::datasets::WithDuplicates;
use quadmill_stages::link::jobs::census::{Out, Reduce, Setup};
use quadmill_stages::link::model::ModelEntry;
use quadmill_stages::link::population::{Census, seems_repetitive};
use quadmill_stages::link::records::CensusRow;
use quadmill_stages::link::{Token, profile};
use quadmill_stages::{string, words};
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer(WithDuplicates);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(setup.duplicates.clone()))
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<CensusRow>, out: &mut Out) -> Result<()> {
        let (key, mut predicate, mut dataset, mut entities, mut namesakes) = (rows.key()?, None, None, 0u32, 0);
        let (mut kinds, mut foreign) = (LargestKinds::default(), 0u32);
        while let Some(row) = rows.next_record()? {
            match row {
                CensusRow::Predicate { name, .. } => predicate = Some(string(name)),
                CensusRow::Dataset { name, .. } => dataset = Some(string(name)),
                CensusRow::Entity { kind, .. } => {
                    entities = entities.saturating_add(1);
                    foreign = foreign.saturating_add(profile::is_foreign(kind).into());
                    kinds.add(kind);
                }
                CensusRow::Namesakes { count, .. } => namesakes += count,
            }
        }
        if let Some(name) = predicate {
            out.model.push_value(&ModelEntry::Predicate(key, words::in_identifier(&name)))?;
        }
        let (Some(name), has_duplicates) = (dataset, self.0.has(key)) else { return Ok(()) };
        out.counters.datasets += u64::from(entities > 0);
        out.counters.with_duplicates += u64::from(has_duplicates);
        out.counters.repetitive += u64::from(!has_duplicates && seems_repetitive(namesakes as f32, entities as f32));
        out.model.push_value(&ModelEntry::Dataset(
            key,
            Census { name, entities, foreign, kinds: kinds.finish(), has_duplicates },
        ))
    }
}

/// Counts the kinds of a dataset's entities, which come kind by kind.
#[derive(Default)]
struct LargestKinds(Vec<(Token, u32)>);

impl LargestKinds {
    /// Every task holds them, so only a few are kept.
    const MOST: usize = 32;

    fn add(&mut self, kind: Token) {
        match self.0.last_mut() {
            Some((last, count)) if *last == kind => *count = count.saturating_add(1),
            _ => {
                if self.0.len() >= 2 * Self::MOST {
                    self.trim();
                }
                self.0.push((kind, 1));
            }
        }
    }

    fn trim(&mut self) {
        self.0.sort_by_key(|&(_, count)| Reverse(count));
        self.0.truncate(Self::MOST);
    }

    fn finish(mut self) -> BTreeMap<Token, u32> {
        self.trim();
        self.0.into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::Census as CensusJob;

    use super::*;
    use crate::link::fixtures::describe;
    use crate::testing::{records, run};

    #[test]
    fn the_size_of_a_dataset_is_the_number_of_its_iris_with_a_literal() {
        let described = describe(
            "<a:1> <a:name> \"Ada\" <a:g> .
             <a:2> <a:name> \"Mary\" <a:g> .
             _:3 <a:name> \"Charles\" <a:g> .
             <b:1> <a:knows> <a:1> <b:g> .",
        );
        let done = run(&CensusJob { duplicates: WithDuplicates::None, census: &described.census });
        let sizes = records(&done.model).into_iter().filter_map(|entry| match entry.get().unwrap() {
            ModelEntry::Dataset(_, census) => Some((census.name, census.entities)),
            _ => None,
        });
        let mut sizes = Vec::from_iter(sizes);
        sizes.sort();
        assert_eq!((sizes, done.counters.datasets), (vec![("<a:g>".into(), 2), ("<b:g>".into(), 0)], 1));
    }
}
