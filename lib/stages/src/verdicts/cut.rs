//! Joining the members of a set by their evidence, but never two that a verdict keeps apart.
//!
//! The lightest cut for many pairs at once is NP-hard. So a minimum cut is found for one pair after another, and the
//! evidence across those cuts is tried last. What is joined is checked against every verdict in any case.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};

use super::flow::FlowNetwork;
use crate::disambiguate::{PairStrengths, RankedPair};
use crate::partition::Partition;

/// Concurrence and error degree each count in this many steps, and together for far less than one evidence.
const STEPS: u64 = 1000;
const PER_EVIDENCE: u64 = 1000 * STEPS * STEPS;

/// The parts of one set, over numbered members.
#[derive(Default)]
pub struct Cut {
    parts: Partition,
    /// The pairs that verdicts keep apart.
    apart: Vec<[u32; 2]>,
    /// For a root, the roots that it must not be joined with.
    rivals: HashMap<u32, HashSet<u32>>,
    errors: HashMap<[u32; 2], f64>,
    /// The evidence and the features of the members.
    pub strengths: PairStrengths,
}

impl Cut {
    fn roots(&mut self, pair: [u32; 2]) -> [u32; 2] {
        self.parts.include(pair[0].max(pair[1]));
        pair.map(|member| self.parts.root(member))
    }

    /// Notes two members that are one already. All of these come before any [`keep_apart`](Self::keep_apart).
    pub fn keep_together(&mut self, pair: [u32; 2]) {
        self.join(pair);
    }

    /// Notes a verdict that says `different`.
    pub fn keep_apart(&mut self, pair: [u32; 2]) {
        let [a, b] = self.roots(pair);
        self.apart.push([a, b]);
        self.rivals.entry(a).or_default().insert(b);
        self.rivals.entry(b).or_default().insert(a);
    }

    /// Notes the error degree of the link between two members.
    pub fn doubt(&mut self, [a, b]: [u32; 2], error: f64) {
        self.errors.insert([a.min(b), a.max(b)], error);
    }

    /// `Some(true)` if this joined their parts, `Some(false)` if they were one, and `None` if a verdict forbids it.
    fn join(&mut self, pair: [u32; 2]) -> Option<bool> {
        let [a, b] = self.roots(pair);
        if a == b {
            return Some(false);
        } else if self.rivals.get(&a).is_some_and(|rivals| rivals.contains(&b)) {
            return None;
        }
        let count = |root| self.rivals.get(&root).map_or(0, HashSet::len);
        let (kept, gone) = if count(a) >= count(b) { (a, b) } else { (b, a) };
        for rival in self.rivals.remove(&gone).unwrap_or_default() {
            self.rivals.entry(kept).or_default().insert(rival);
            let theirs = self.rivals.entry(rival).or_default();
            theirs.remove(&gone);
            theirs.insert(kept);
        }
        self.parts.attach(gone, kept);
        Some(true)
    }

    fn capacity(&self, RankedPair { pair, evidences, concurrence }: &RankedPair) -> u64 {
        let steps = |share: f64| (share.clamp(0.0, 1.0) * (STEPS - 1) as f64) as u64;
        // Evidence that is no link has no error degree, and counts as sound.
        let soundness = 1.0 - self.errors.get(pair).copied().unwrap_or_default();
        u64::from(*evidences) * PER_EVIDENCE + steps(*concurrence) * STEPS + steps(soundness)
    }

    /// Joins all that may be joined. Gives a pair for each join.
    pub fn finish(mut self) -> Vec<[u32; 2]> {
        let (mut pairs, crowds) = std::mem::take(&mut self.strengths).finish();
        pairs.sort_by_cached_key(|pair| Reverse(self.capacity(pair)));
        let edges = Vec::from_iter(pairs.iter().map(|it| (self.roots(it.pair), self.capacity(it))));
        let mut network = FlowNetwork::new(&edges);
        self.apart.iter().for_each(|&ends| network.separate(ends));

        let of_kind = |is_cut: bool| {
            let (pairs, network) = ((0..).zip(&pairs), &network);
            pairs.filter(move |(edge, _)| network.is_cut(*edge) == is_cut).map(|(_, it)| it.pair)
        };
        let mut joins = Vec::from_iter(of_kind(false).filter(|&pair| self.join(pair) == Some(true)));
        for crowd in crowds {
            // Verdicts keep any two leaders apart, so they are few.
            let mut leaders = Vec::new();
            for member in crowd {
                match leaders.iter().find_map(|&leader| Some((leader, self.join([leader, member])?))) {
                    Some((leader, is_new)) => joins.extend(is_new.then_some([leader, member])),
                    None => leaders.push(member),
                }
            }
        }
        joins.extend(of_kind(true).filter(|&pair| self.join(pair) == Some(true)));
        joins
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use quadmill_streaming::Id;

    use super::*;

    /// The part of each of `size` members, after links with their weights.
    fn parts(size: u32, links: &[([u32; 2], u32)], apart: &[[u32; 2]]) -> Vec<u32> {
        let (mut cut, mut parts) = (Cut::default(), Partition::new(size as usize));
        apart.iter().for_each(|&pair| cut.keep_apart(pair));
        for (number, &(pair, weight)) in (0u8..).zip(links) {
            cut.strengths.add_evidence(Id::of(&[number]), Id::of(&[number]), weight, pair);
        }
        for pair in cut.finish() {
            let [a, b] = pair.map(|member| parts.root(member));
            parts.attach(a.max(b), a.min(b));
        }
        (0..size).map(|member| parts.root(member)).collect()
    }

    #[test]
    fn a_strong_bridge_gives_way_before_many_weak_links() {
        let clique = |first: u32| (0..4).flat_map(move |a| (0..a).map(move |b| ([first + a, first + b], 1)));
        let links = Vec::from_iter(clique(0).chain(clique(4)).chain([([3, 4], 2)]));
        assert_eq!(parts(8, &links, &[[0, 7]]), [0, 0, 0, 0, 4, 4, 4, 4]);
    }

    proptest! {
        #![proptest_config(quadmill_streaming::seeded!(200))]

        #[test]
        fn one_verdict_cuts_the_least_weight_of_any_division(
            links in prop::collection::vec(([0u32..8, 0u32..8], 1u32..3), 0..20),
        ) {
            let links = Vec::from_iter(links.into_iter().filter(|([a, b], _)| a != b));
            let across = |side: &dyn Fn(u32) -> u32| -> u32 {
                links.iter().filter(|([a, b], _)| side(*a) != side(*b)).map(|(_, weight)| weight).sum()
            };
            let least = (0..64u32).map(|others| across(&|member| (others << 2 | 1) >> member & 1)).min();
            let parts = parts(8, &links, &[[0, 1]]);
            prop_assert_ne!(parts[0], parts[1]);
            prop_assert_eq!(Some(across(&|member| parts[member as usize])), least);
        }
    }
}
