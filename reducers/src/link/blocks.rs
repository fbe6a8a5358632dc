use quadmill_stages::link::blocking::LARGEST_BLOCK;
use quadmill_stages::link::datasets::WithDuplicates;
use quadmill_stages::link::jobs::blocks::{Out, Reduce, Setup};
use quadmill_stages::link::records::{CandidateEvidence, CensusRow, KeyHolder};
use quadmill_stages::link::{Scoring, values};
use quadmill_streaming::{FromSetup, Group, Id, Result, Spool};

use super::block::Block;

pub struct Reducer {
    scoring: Scoring,
    duplicates: WithDuplicates,
    /// The holders that want to know the frequency.
    askers: Spool<Id>,
    /// All holders, the IRIs among them, and the blank nodes.
    blocks: [Block; 3],
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let (askers, blocks) = (Spool::new(&setup.scratch), Default::default());
        Ok(Self { scoring: setup.scoring, duplicates: setup.duplicates.clone(), askers, blocks })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, holders: &mut Group<KeyHolder>, out: &mut Out) -> Result<()> {
        self.blocks.iter_mut().for_each(Block::clear);
        let ([all, iris, blanks], key) = (&mut self.blocks, values::short(holders.key()?));
        let mut is_only_a_long_name = true;
        for holder in holders {
            let KeyHolder { is_blank, home, node, importance, is_counted, is_long_name, .. } = holder?;
            if importance > 0 {
                all.add(home, node, importance);
                if is_blank { &mut *blanks } else { &mut *iris }.add(home, node, importance);
                is_only_a_long_name &= is_long_name;
            }
            if is_counted {
                self.askers.push(&node)?;
            }
        }
        let frequency = all.frequency(self.scoring, &self.duplicates);
        self.askers.drain(|node| match frequency > values::RAREST {
            true => out.notes.push(&CandidateEvidence::Frequency { node, key, frequency }),
            false => Ok(()),
        })?;
        if is_only_a_long_name && iris.size <= LARGEST_BLOCK as u64 {
            let mut repeated = iris.sizes().filter(|&(_, count)| count > 1);
            repeated.try_for_each(|(key, count)| out.census.push(&CensusRow::Namesakes { key, count }))?;
        }
        iris.introduce(&self.duplicates, &mut out.notes)?;
        blanks.introduce(&self.duplicates, &mut out.notes)
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::Blocks;

    use super::*;
    use crate::link::fixtures::describe;
    use crate::testing::{records, run};

    #[test]
    fn a_word_introduces_those_who_may_be_linked_unless_it_is_common() {
        let notes = |holders: usize, datasets: usize, duplicates| {
            let quad = |number| format!("<a:{number}> <a:name> \"Ada\" <a:graph{}> .\n", number % datasets);
            let profiles = &describe(&String::from_iter((0..holders).map(quad))).profiles;
            records(&run(&Blocks { scoring: Scoring::Auto, duplicates, profiles }).notes)
        };
        let introductions =
            |notes: Vec<_>| notes.iter().filter(|it| matches!(it, CandidateEvidence::Holders { .. })).count();
        // Each holder hears of the word, and of the value as a whole.
        assert_eq!(introductions(notes(2, 2, WithDuplicates::None)), 4);
        assert_eq!([WithDuplicates::None, WithDuplicates::All].map(|it| introductions(notes(2, 1, it))), [0, 4]);
        let common = notes(126, 2, WithDuplicates::None);
        assert_eq!(common.len(), 2 * 126);
        assert!(common.iter().all(|note| matches!(note, CandidateEvidence::Frequency { frequency: 126, .. })));
    }
}
