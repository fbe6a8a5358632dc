use std::collections::BTreeMap;

use quadmill_stages::concur::jobs::weights::{Out, Reduce, Setup};
use quadmill_stages::concur::{ClassCount, Settings, Statistics};
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer(Settings);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(setup.limits))
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, counts: &mut Group<ClassCount>, out: &mut Out) -> Result<()> {
        let (mut statistics, mut tuples_by_size) = (Statistics::default(), BTreeMap::new());
        while let Some(count) = counts.next_record()? {
            match count {
                ClassCount::Classes { predicate, is_subject, classes, triples } => {
                    statistics.add(predicate, is_subject, classes, triples);
                }
                ClassCount::Name { predicate } => statistics.name(predicate),
                ClassCount::Tuples { size, tuples } => *tuples_by_size.entry(size).or_default() += tuples,
            }
        }
        let (max_class, tuples) = self.0.choose(&tuples_by_size);
        (out.counters.max_class, out.counters.tuples) = (max_class.into(), tuples);
        statistics.weights().iter().try_for_each(|weight| out.weights.push(weight))
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::concur::jobs::Weights;

    use super::*;
    use crate::testing::{dataset, run};

    #[test]
    fn the_largest_class_is_the_last_whose_tuples_are_within_the_budget() {
        let counts = [(2, 4), (2, 1), (3, 3), (10, 45)].map(|(size, tuples)| ClassCount::Tuples { size, tuples });
        let limits = Settings { max_tuples: 52, ..Settings::default() };
        let counters = run(&Weights { limits, counts: &dataset(counts) }).counters;
        assert_eq!((counters.max_class, counters.tuples), (9, 8));
    }
}
