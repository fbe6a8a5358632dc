use std::sync::Arc;

use quadmill_stages::concur::jobs::pairs::{Out, Reduce, Setup};
use quadmill_stages::concur::{Concurrence, Score, Tuple};
use quadmill_stages::rank::Rank;
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer {
    /// The adjusted cardinality of each order.
    adjusted: Arc<Vec<f64>>,
    score: Score,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let adjusted = setup.weights.shared(|| {
            let mut weights = Vec::new();
            setup.weights.for_each(|weight| {
                weights.push(weight);
                Ok(())
            })?;
            weights.sort_unstable_by_key(|weight| weight.order);
            Ok(weights.iter().map(|weight| weight.adjusted).collect())
        })?;
        Ok(Self { adjusted, score: Score::default() })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, tuples: &mut Group<Tuple>, out: &mut Out) -> Result<()> {
        while let Some(Tuple { value, order, size, .. }) = tuples.next_record()? {
            self.score.add(value, order, size);
        }
        let score = self.score.finish(|order| self.adjusted.get(order as usize).copied().unwrap_or(f64::INFINITY));
        let (a, b) = tuples.key()?;
        out.concurrence.push(&Concurrence { a, b, score: Rank::nearest(score) })
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::concur::Settings;
    use quadmill_stages::concur::jobs::{Classes, Pairs, Weights};

    use crate::testing::{parse, run, text};

    #[test]
    fn a_value_counts_once_under_however_many_predicates_it_is_shared() {
        let quads = &parse(
            "<a:a> <a:p> <a:x> <a:1> .
             <a:b> <a:p> <a:x> <a:1> .
             <a:a> <a:q> <a:x> <a:1> .
             <a:b> <a:q> <a:x> <a:1> .",
        );
        let limits = Settings::default();
        let found = run(&Classes { limits, quads });
        let weights = &run(&Weights { limits, counts: &found.counts }).weights;
        let up_to = |size| text(&run(&Pairs { max_class: Some(size), classes: &found.classes, weights }).concurrence);
        // One in a class of two, under a predicate whose classes have two members on average.
        assert_eq!(up_to(2), ["<a:a>\t<a:b>\t0.250000000000"]);
        assert!(up_to(1).is_empty());
    }
}
