use std::sync::Arc;

use quadmill_stages::link::features::Feature;
use quadmill_stages::link::jobs::rivals::{Out, Reduce, Setup};
use quadmill_stages::link::model::Model;
use quadmill_stages::link::pair_id;
use quadmill_stages::link::records::{PairFact, Resemblance};
use quadmill_stages::link::rivals::{self, MOST_RIVALS};
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer {
    /// What the level of the rivals weighs at the start.
    weight: f32,
    model: Arc<Model>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { weight: setup.rules.start[Feature::Rivals], model: Model::load(&setup.model)? })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, candidates: &mut Group<Resemblance>, out: &mut Out) -> Result<()> {
        let mut next = candidates.next_record()?;
        while let Some(Resemblance { home, .. }) = next {
            let mut best = Vec::new();
            while let Some(candidate) = next.filter(|it| it.home == home && best.len() < MOST_RIVALS) {
                best.push(candidate);
                next = candidates.next_record()?;
            }
            let (resemblances, has_duplicates) =
                (Vec::from_iter(best.iter().map(|it| it.resemblance)), self.model.has_duplicates(home));
            let level = |place| rivals::level(&resemblances, place, has_duplicates);
            let odds = |(place, rival): (usize, &Resemblance)| libm::expf(rival.log_odds + self.weight * level(place));
            let odds = Vec::from_iter(best.iter().enumerate().filter(|_| !has_duplicates).map(odds));
            let mut tell = |place: usize, Resemblance { node, other, .. }| {
                let odds = odds.iter().enumerate().filter(|(rival, _)| *rival != place).map(|(_, odds)| odds).sum();
                out.facts.push(&PairFact::Rivals { pair: pair_id(node, other), side: node, level: level(place), odds })
            };
            best.iter().enumerate().try_for_each(|(place, &candidate)| tell(place, candidate))?;
            // A hub may have any number of others, and they all have the same rivals.
            while let Some(candidate) = next.filter(|it| it.home == home) {
                tell(MOST_RIVALS, candidate)?;
                next = candidates.next_record()?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::Rules;
    use quadmill_stages::link::jobs::Rivals;
    use quadmill_streaming::{Dataset, Id};

    use super::*;
    use crate::testing::{dataset, records, run};

    #[test]
    fn every_candidate_is_told_of_the_rivals_in_its_own_dataset() {
        let (node, other) = (Id::default(), |number: u32| Id::of(&number.to_le_bytes()));
        let candidate =
            |home, number, resemblance| Resemblance { node, home, resemblance, other: other(number), log_odds: 0.0 };
        let crowd = (2..40).map(|number| candidate(1, number, 0.25));
        let resemblances = &dataset(crowd.chain([candidate(1, 1, 0.75), candidate(2, 0, 0.5)]));
        let facts = records(&run(&Rivals { rules: Rules::default(), resemblances, model: &Dataset::default() }).facts);
        let level = |number| {
            facts.iter().find_map(|fact| match *fact {
                PairFact::Rivals { pair, level, .. } if pair == pair_id(node, other(number)) => Some(level),
                _ => None,
            })
        };
        assert_eq!([0, 1].map(level), [Some(0.0), Some(0.25)]);
        assert!((2..40).all(|number| level(number) == Some(0.5)));
    }
}
