use quadmill_stages::link::blocking::LARGEST_BLOCK;
use quadmill_stages::link::datasets::WithDuplicates;
use quadmill_stages::link::jobs::blocks::{Out, Reduce, Setup};
use quadmill_stages::link::records::{Askers, CensusRow, KeyFrequency, KeyHolder};
use quadmill_stages::link::{Scoring, values};
use quadmill_streaming::{FromSetup, Group, Id, Packed, Result, Spool};

use super::block::Block;

const ASKERS_PER_RECORD: usize = 1000;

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
        let ([all, iris, blanks], block) = (&mut self.blocks, holders.key()?);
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
        self.tell_frequency(block, frequency, out)?;
        let [_, iris, blanks] = &mut self.blocks;
        if is_only_a_long_name && iris.size <= LARGEST_BLOCK as u64 {
            let mut repeated = iris.sizes().filter(|&(_, count)| count > 1);
            repeated.try_for_each(|(key, count)| out.census.push(&CensusRow::Namesakes { key, count }))?;
        }
        // A key may equal a term, whose neighbours are a block too.
        iris.list(block.and(Id::of(b"iris")), &self.duplicates, &mut out.blocks)?;
        blanks.list(block.and(Id::of(b"blanks")), &self.duplicates, &mut out.blocks)
    }
}

impl Reducer {
    fn tell_frequency(&mut self, key: Id, frequency: u32, out: &mut Out) -> Result<()> {
        let (mut nodes, lines_before) = (Vec::new(), out.askers.lines());
        let mut write = |nodes: &mut Vec<Id>| {
            nodes.sort_unstable();
            let packed = Packed::of(&std::mem::take(nodes))?;
            out.askers.push(&Askers { key, frequency, nodes: packed.field() })
        };
        self.askers.drain(|node| {
            nodes.extend((frequency > values::RAREST).then_some(node));
            if nodes.len() == ASKERS_PER_RECORD { write(&mut nodes) } else { Ok(()) }
        })?;
        if !nodes.is_empty() {
            write(&mut nodes)?;
        }
        if out.askers.lines() > lines_before { out.frequencies.push(&KeyFrequency { key, frequency }) } else { Ok(()) }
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
        let run_on = |holders: usize, datasets: usize, duplicates| {
            let quad = |number| format!("<a:{number}> <a:name> \"Ada\" <a:graph{}> .\n", number % datasets);
            let profiles = &describe(&String::from_iter((0..holders).map(quad))).profiles;
            run(&Blocks { scoring: Scoring::Auto, duplicates, profiles })
        };
        // There is a block for the word, and one for the value as a whole.
        assert_eq!(run_on(2, 2, WithDuplicates::None).blocks.lines(), 2);
        assert_eq!([WithDuplicates::None, WithDuplicates::All].map(|it| run_on(2, 1, it).blocks.lines()), [0, 2]);
        let done = run_on(126, 2, WithDuplicates::None);
        assert_eq!(Vec::from_iter(records(&done.frequencies).iter().map(|it| it.frequency)), [126; 2]);
        assert_eq!(Vec::from_iter(records(&done.askers).iter().map(|it| it.nodes.get().unwrap().len())), [126; 2]);
        assert!(done.blocks.is_empty());
    }
}
