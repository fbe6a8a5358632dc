//! Scoring patterns, to select those that percolate.

use foldhash::{HashMap, HashSet};
use quadmill_streaming::old::record;
use serde::Serialize;

use super::pattern::Pattern;
use super::{Sums, Type};

/// How many random graphs a motif is tested against.
pub const RANDOM_GRAPHS: u32 = 30;
/// Student's t for 29 degrees of freedom that chance exceeds once in a hundred times.
pub const CRITICAL_T: f64 = 2.462;

/// Two types in a selected pattern have this share of all edges,
const LEAST_SUPPORT: f64 = 0.0002;
/// this share of the edges of each,
const LEAST_SHARE: f64 = 0.02;
/// and this share of those of one,
const MAIN_SHARE: f64 = 0.2;
/// unless each has this much of what it has with its commonest partner.
const NEAR_THE_TOP: f64 = 0.6;

/// Counts the matches of the selected patterns.
pub const SELECTED_MATCHES: &str = "selected-matches";

record! {
    /// A pattern on its way to the one reducer that selects. `weakness` sorts the best first, and those that cannot be
    /// selected last. `score` is the bits of a float.
    pub struct Scored<'a> { is_unfit: bool, weakness: &'a [u8], pattern: Pattern, matches: u64, score: u64 }
}

/// A line of `patterns`.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct Listed<'a> {
    pub types: Vec<&'a str>,
    pub edges: Vec<[usize; 2]>,
    pub matches: u64,
    pub score: f64,
    pub selected: bool,
}

/// The mutual information of types (Böhm, Definition 3.8), from the counts of nodes and of edges in both directions.
pub struct Information {
    sums: std::sync::Arc<Sums>,
    ends: f64,
    bar: f64,
}

impl Information {
    /// That of these counts.
    pub fn new(sums: std::sync::Arc<Sums>) -> Self {
        let pairs = sums.pairs();
        let mut this = Self { sums, ends: pairs.iter().map(|pair| pair.1).sum::<u64>() as f64, bar: 0.0 };
        let mean = pairs.iter().map(|&(types, count)| this.weight(types) * count as f64).sum::<f64>() / this.ends;
        this.bar = (mean / 2.0).max(0.0);
        this
    }

    /// The logarithm of how much more often two types are neighbours than their numbers would have it.
    pub fn weight(&self, [a, b]: [Type; 2]) -> f64 {
        let share = |kind| self.sums.get(Some(kind), None) / self.sums.get(None, None);
        libm::log(self.sums.get(Some(a), Some(b)) / self.ends / (share(a) * share(b)))
    }

    /// The pairs of types that a pattern may be made of. Mutual information alone puts the rarest first, and lets a
    /// type that is near everything, such as a person or a place, fuse all topics.
    pub fn telling(&self) -> HashSet<[Type; 2]> {
        // For each type: the ends of its edges, and the most that lead to one type.
        let (pairs, mut ends) = (self.sums.pairs(), HashMap::<Type, [f64; 2]>::default());
        for &([kind, _], count) in &pairs {
            let [all, most] = ends.entry(kind).or_default();
            (*all, *most) = (*all + count as f64, most.max(count as f64));
        }
        let is_telling = |&(types, count): &([Type; 2], u64)| {
            let (count, ends) = (count as f64, types.map(|kind| ends[&kind]));
            self.weight(types) >= self.bar
                && count >= LEAST_SUPPORT * self.ends
                && ends.iter().all(|[all, _]| count >= LEAST_SHARE * all)
                && (ends.iter().any(|[all, _]| count >= MAIN_SHARE * all)
                    || ends.iter().all(|[_, most]| count >= NEAR_THE_TOP * most))
        };
        pairs.iter().filter(|pair| is_telling(pair)).map(|pair| pair.0).collect()
    }
}

/// The one-sample t of the matches in the graph, which come first, against those in the random graphs.
pub fn t_statistic(counts: &[u64]) -> f64 {
    let (random, size) = (counts[1..].iter().map(|&count| count as f64), counts.len() as f64 - 1.0);
    let mean = random.clone().sum::<f64>() / size;
    // If all random graphs agree, they are taken to vary as if one had a match more.
    let variance = (random.map(|count| (count - mean).powi(2)).sum::<f64>() / (size - 1.0)).max(1.0 / size);
    (counts[0] as f64 - mean) / (variance / size).sqrt()
}
