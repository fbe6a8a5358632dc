//! How many axioms a source may keep, so that all sources together stay within `schema.max_axioms`.

use quadmill_streaming::{CounterKey, CountsBy};

/// How often the bound for one source must be halved for an accepted axiom to be left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Halvings(u32);

impl Halvings {
    /// For the `nth` axiom of a source, from 1 up to `bound`.
    pub fn to_lose(nth: u64, bound: u64) -> Self {
        Self((bound / nth).ilog2() + 1)
    }
}

impl CounterKey for Halvings {
    fn all() -> impl IntoIterator<Item = Self> {
        (1..=u64::BITS).map(Self)
    }

    fn counter(self) -> impl AsRef<str> {
        format!("lost-at-halving.{}", self.0)
    }
}

/// Halves `bound`, under which there were `accepted` axioms, until at most `most` are left.
pub fn halved_bound(mut bound: u64, mut accepted: u64, lost: &CountsBy<Halvings>, most: u64) -> u64 {
    for halvings in Halvings::all() {
        (bound, accepted) = (bound / 2, accepted.saturating_sub(lost.get(halvings)));
        if accepted <= most {
            break;
        }
    }
    bound
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_is_the_one_that_halving_and_counting_again_ends_with() {
        let sources = [1, 1, 2, 3, 7, 8, 9, 40, 41, 300];
        let kept = |bound: u64| sources.iter().map(|&size: &u64| size.min(bound)).sum::<u64>();
        for most in (1..500).filter(|&most| kept(most) > most) {
            let mut lost = CountsBy::default();
            let axioms = sources.iter().flat_map(|&size| 1..=most.min(size));
            axioms.for_each(|nth| lost.add(Halvings::to_lose(nth, most), 1));
            let halved = std::iter::successors(Some(most), |bound| Some(bound / 2)).find(|&bound| kept(bound) <= most);
            assert_eq!(Some(halved_bound(most, kept(most), &lost, most)), halved, "{most}");
        }
    }
}
