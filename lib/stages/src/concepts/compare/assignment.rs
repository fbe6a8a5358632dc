//! The chance of each pair where each concept has at most one partner.

use foldhash::HashMap;

use super::Pair;

const STEPS: usize = 20;

/// Each pair comes with its odds against both of its concepts having no partner. Gives the chance of each, by belief
/// propagation (Williams and Lau 2014), which is exact where the pairs form no cycle.
pub fn chances(pairs: &[(Pair, f32)]) -> Vec<f32> {
    let mut numbers: [HashMap<usize, usize>; 2] = Default::default();
    let mut number = |side: usize, place| {
        let next = numbers[side].len();
        *numbers[side].entry(place).or_insert(next)
    };
    let ends = Vec::from_iter(pairs.iter().map(|(pair, _)| [number(0, pair[0]), number(1, pair[1])]));
    // For each pair, how free the concept of one side is of the other claims on it.
    let freedom = |side: usize, other_freedom: &[f64]| {
        let claims = Vec::from_iter(pairs.iter().zip(other_freedom).map(|((_, odds), free)| f64::from(*odds) * free));
        let mut sums = vec![0.0; numbers[side].len()];
        ends.iter().zip(&claims).for_each(|(ends, claim)| sums[ends[side]] += claim);
        Vec::from_iter(ends.iter().zip(claims).map(|(ends, claim)| 1.0 / (1.0 + (sums[ends[side]] - claim).max(0.0))))
    };
    let (mut first, mut second) = (Vec::new(), vec![1.0; pairs.len()]);
    for _ in 0..STEPS {
        first = freedom(0, &second);
        second = freedom(1, &first);
    }
    let odds = pairs.iter().zip(first).zip(second).map(|(((_, odds), a), b)| f64::from(*odds) * a * b);
    odds.map(|odds| (odds / (1.0 + odds)) as f32).collect()
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use proptest::prelude::*;

    use super::*;

    /// Sums over all matchings.
    fn naive_chances(pairs: &[(Pair, f32)]) -> Vec<f32> {
        let is_matching =
            |chosen: &Vec<usize>| (0..2).all(|side| chosen.iter().map(|&at| pairs[at].0[side]).all_unique());
        let matchings = Vec::from_iter((0..pairs.len()).powerset().filter(is_matching));
        let weight = |chosen: &Vec<usize>| chosen.iter().map(|&at| pairs[at].1).product::<f32>();
        let with = |at| matchings.iter().filter(|chosen| chosen.contains(&at)).map(weight).sum::<f32>();
        (0..pairs.len()).map(|at| with(at) / matchings.iter().map(weight).sum::<f32>()).collect()
    }

    proptest! {
        #![proptest_config(quadmill_streaming::seeded!(100))]

        #[test]
        fn on_a_tree_the_chances_are_those_of_all_matchings(
            steps in prop::collection::vec((0usize..2, any::<prop::sample::Index>(), 0.01f32..50.0), 1..9),
        ) {
            let (mut sizes, mut pairs) = ([1, 1], vec![([0, 0], 2.0)]);
            for (side, known, odds) in steps {
                let mut pair = [known.index(sizes[1 - side]); 2];
                pair[side] = sizes[side];
                sizes[side] += 1;
                pairs.push((pair, odds));
            }
            for (found, expected) in chances(&pairs).into_iter().zip(naive_chances(&pairs)) {
                prop_assert!((found - expected).abs() < 1e-4, "{found} {expected}");
            }
        }
    }
}
