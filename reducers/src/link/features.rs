use quadmill_stages::link::jobs::features::{Out, Reduce, Setup};
use quadmill_stages::link::records::{CandidateEvidence, FeatureHolder};
use quadmill_stages::link::{Scoring, linda, values};
use quadmill_streaming::{FromSetup, Group, Id, Result, Spool};

use super::block::Block;

pub struct Reducer {
    scoring: Scoring,
    /// The holders that want to know the weight.
    askers: Spool<Id>,
    /// All holders, the IRIs among them, and the blank nodes.
    blocks: [Block; 3],
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { scoring: setup.scoring, askers: Spool::new(&setup.scratch), blocks: Default::default() })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, holders: &mut Group<FeatureHolder>, out: &mut Out) -> Result<()> {
        self.blocks.iter_mut().for_each(Block::clear);
        let ([all, iris, blanks], feature) = (&mut self.blocks, values::short(holders.key()?));
        for holder in holders {
            let FeatureHolder { is_blank, home, node, is_weighed, .. } = holder?;
            all.add(home, node);
            if is_blank {
                blanks.add(home, node)
            } else {
                iris.add(home, node)
            }
            if is_weighed {
                self.askers.push(&node)?;
            }
        }
        let weight = match self.scoring {
            Scoring::Auto => all.rarity(),
            Scoring::Linda => f32::from(all.size <= linda::MOST_HOLDERS),
        };
        self.askers.drain(|node| {
            if weight < 1.0 { out.notes.push(&CandidateEvidence::Weight { node, feature, weight }) } else { Ok(()) }
        })?;
        iris.introduce(&mut out.notes)?;
        blanks.introduce(&mut out.notes)
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::Features;

    use super::*;
    use crate::link::fixtures::describe;
    use crate::testing::{records, run};

    #[test]
    fn a_word_of_two_datasets_introduces_its_holders_and_a_common_one_weighs_less() {
        let notes = |holders_of_each: usize| {
            let quad = |number| format!("<a:{number}> <a:name> \"Ada\" <a:graph{}> .\n", number % 2);
            let profiles = &describe(&String::from_iter((0..2 * holders_of_each).map(quad))).profiles;
            records(&run(&Features { scoring: Scoring::Auto, profiles }).notes)
        };
        // Each holder hears of the word, and of the value as a whole.
        assert!(matches!(notes(1)[..], [CandidateEvidence::Holders { weight: 1.0, .. }, _, _, _]));
        // 126 are too many to introduce, and the weight is 1 / log2(1 + 63).
        let is_a_sixth = |note: &_| matches!(note, CandidateEvidence::Weight { weight, .. } if *weight == 1.0 / 6.0);
        let common = notes(63);
        assert!(common.len() == 2 * 126 && common.iter().all(is_a_sixth));
    }
}
