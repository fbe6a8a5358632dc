use quadmill_stages::link::jobs::cutoff::{Out, Reduce, Setup};
use quadmill_stages::link::queue::ScoredPair;
use quadmill_stages::link::rounds::Accept;
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer(Accept);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(setup.accept))
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, pairs: &mut Group<ScoredPair>, out: &mut Out) -> Result<()> {
        let (mut last, mut best, mut weakest, mut taken) = (None, None, None, 0);
        while let Some(pair) = pairs.next_record()? {
            // A pair that is the best of both its vertices comes twice.
            if last.replace(pair) == Some(pair) {
                if !self.0.takes(taken, &pair, best.get_or_insert(pair)) {
                    break;
                }
                (weakest, taken) = (Some(pair), taken + 1);
            }
        }
        weakest.map_or(Ok(()), |pair| out.cutoff.push(&pair))
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::Cutoff;
    use quadmill_stages::link::rounds::AcceptRule;
    use quadmill_streaming::Id;

    use super::*;
    use crate::testing::{dataset, records, run};

    #[test]
    fn only_pairs_that_both_sides_chose_count_towards_the_cutoff() {
        let pair = |score| ScoredPair::new(score, Id::default(), Id::of(b"other"));
        let choices = &dataset([0.5, 0.5, 9.0, 9.0, 10.0, 10.0, 9.5, 11.0].map(pair));
        let cutoff = |accept| records(&run(&Cutoff { accept, choices }).cutoff);
        assert_eq!(cutoff(Accept::Best(2)), [pair(9.0)]);
        assert_eq!(cutoff(Accept::Rule(AcceptRule::Top)), [pair(10.0)]);
    }
}
