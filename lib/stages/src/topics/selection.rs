//! Scoring patterns, to select those that percolate.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use quadmill_streaming::records;
use serde::Serialize;

use super::Type;
use super::pair_counts::PairCounts;
use super::pattern::Pattern;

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

records! {
    /// Matches of a pattern, or a part of them, in the graph with this number: 0 for the crawl's, or a random one.
    pub struct PatternCount { #[group] pattern: Pattern, #[sort] graph: u32, matches: u64 }

    /// A pattern with its score. The best come first.
    pub struct ScoredPattern {
        /// The score, but never −0, which would not tie with 0.
        #[sort(desc)] merit: f64,
        #[sort] pattern: Pattern,
        matches: u64,
        score: f64,
    }
}

/// A line of `patterns`.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct ListedPattern {
    pub types: Vec<String>,
    pub edges: Vec<[usize; 2]>,
    pub matches: u64,
    pub score: f64,
    pub selected: bool,
}

/// The mutual information of types (Böhm, Definition 3.8), from the counts of nodes and of edges in both directions.
pub struct MutualInformation {
    counts: Arc<PairCounts>,
    ends: f64,
    /// What a telling pair of types must have.
    least_weight: f64,
}

impl MutualInformation {
    /// That of these counts.
    pub fn new(counts: Arc<PairCounts>) -> Self {
        let pairs = counts.pairs();
        let mut this = Self { counts, ends: pairs.iter().map(|pair| pair.1).sum::<u64>() as f64, least_weight: 0.0 };
        let mean = pairs.iter().map(|&(types, count)| this.weight(types) * count as f64).sum::<f64>() / this.ends;
        this.least_weight = (mean / 2.0).max(0.0);
        this
    }

    /// The logarithm of how much more often two types are neighbours than their numbers would have it.
    pub fn weight(&self, [a, b]: [Type; 2]) -> f64 {
        let share = |kind| self.counts.get(Some(kind), None) / self.counts.get(None, None);
        libm::log(self.counts.get(Some(a), Some(b)) / self.ends / (share(a) * share(b)))
    }

    /// The pairs of types that a pattern may be made of. Mutual information alone puts the rarest first, and lets a
    /// type that is near everything, such as a person or a place, fuse all topics.
    pub fn telling(&self) -> HashSet<[Type; 2]> {
        // For each type: the ends of its edges, and the most that lead to one type.
        let (pairs, mut ends) = (self.counts.pairs(), HashMap::<Type, [f64; 2]>::default());
        for &([kind, _], count) in &pairs {
            let [all, most] = ends.entry(kind).or_default();
            (*all, *most) = (*all + count as f64, most.max(count as f64));
        }
        let is_telling = |&(types, count): &([Type; 2], u64)| {
            let (count, ends) = (count as f64, types.map(|kind| ends[&kind]));
            self.weight(types) >= self.least_weight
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
