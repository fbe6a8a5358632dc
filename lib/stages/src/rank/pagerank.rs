//! PageRank in fixed point. Rounds of jobs and a single task share [`PageRank`], and so give the same bits.

use quadmill_streaming::{Error, Id, IdIndex, Result, records};
use serde::{Deserialize, Serialize};

use super::Rank;

/// The most targets on one line, so that a node with millions of links makes no huge record.
pub const TARGETS_PER_LINE: usize = 256;

records! {
    /// The graph between iterations. A rank is absent before the first.
    pub enum RankVertex<'a> by node: Id {
        /// Rank that arrives over links.
        Share { units: u64 },
        /// The node itself.
        Node { units: Option<u64>, degree: u64 },
        /// Some of its links, as identifiers in a row.
        Links { units: Option<u64>, degree: u64, targets: &'a [u8] },
        /// One of its sources.
        Source { source: &'a [u8] },
    }
}

/// The identifiers in the `targets` of [`RankVertex::Links`].
pub fn targets(row: &[u8]) -> impl Iterator<Item = Result<Id>> {
    row.chunks(Id::LEN).map(|id| Id::parse(id).ok_or_else(|| Error::record("Id", id)))
}

/// The settings, and what an iteration must know about the whole graph.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct PageRank {
    /// The share of a rank that follows links.
    pub damping: f64,
    /// The L1 change below which to stop.
    pub tolerance: f64,
    /// The most iterations.
    pub iterations: u32,
    /// The number of nodes.
    pub nodes: u64,
    /// The summed rank of the nodes that link nowhere, which is spread over all.
    pub dangling_rank: u64,
}

impl Default for PageRank {
    fn default() -> Self {
        let super::Settings { damping, tolerance, iterations, .. } = super::Settings::default();
        Self { damping, tolerance, iterations, nodes: 1, dangling_rank: 0 }
    }
}

/// How one iteration turns the rank that arrives at a node into its new rank.
#[derive(Clone, Copy)]
pub struct Iteration {
    damping: u64,
    base: u64,
}

impl Iteration {
    /// The new rank.
    #[inline]
    pub fn rank(self, arrived: u64) -> u64 {
        self.base + damped(arrived, self.damping)
    }
}

#[inline]
fn damped(units: u64, damping: u64) -> u64 {
    (u128::from(units) * u128::from(damping) / u128::from(Rank::ONE)) as u64
}

/// What a node passes along each of its links.
#[inline]
pub fn share(units: u64, degree: u64) -> u64 {
    units / degree.max(1)
}

/// What [`PageRank::solve`] found.
pub struct Solution {
    /// The rank of each node.
    pub ranks: Vec<u64>,
    /// How many iterations ran.
    pub iterations: u32,
    /// The L1 change in the last of them.
    pub change: u64,
}

impl PageRank {
    /// The state before the first iteration.
    pub fn starting(self, nodes: u64, dangling_nodes: u64) -> Self {
        let start = Self { nodes, ..self };
        Self { dangling_rank: start.first_rank() * dangling_nodes, ..start }
    }

    /// Every node's rank before the first iteration.
    pub fn first_rank(&self) -> u64 {
        Rank::ONE / self.nodes.max(1)
    }

    /// The next iteration.
    pub fn iteration(&self) -> Iteration {
        let damping = Rank::units(self.damping).min(Rank::ONE);
        Iteration { damping, base: (Rank::ONE - damping + damped(self.dangling_rank, damping)) / self.nodes.max(1) }
    }

    /// Whether an iteration with this L1 change is the last.
    pub fn has_converged(&self, change: u64) -> bool {
        change < Rank::units(self.tolerance)
    }

    /// The most memory that [`solve`](Self::solve) takes: an index, a rank, a sum and a degree for each node, and a list
    /// of links that may have just doubled.
    pub fn memory(nodes: u64, links: u64) -> u64 {
        nodes * (IdIndex::BYTES_PER_ID + 20) + links * 16
    }

    /// Runs all iterations over distinct links between the nodes `0..nodes`.
    pub fn solve(&self, nodes: usize, links: &[(u32, u32)]) -> Solution {
        let mut degrees = vec![0u32; nodes];
        for &(from, _) in links {
            degrees[from as usize] += 1;
        }
        let mut state =
            self.clone().starting(nodes as u64, degrees.iter().filter(|&&degree| degree == 0).count() as u64);
        let mut solution = Solution { ranks: vec![state.first_rank(); nodes], iterations: 0, change: 0 };
        let mut arrived = vec![0; nodes];
        while solution.iterations < self.iterations {
            for run in links.chunk_by(|a, b| a.0 == b.0) {
                let from = run[0].0 as usize;
                let share = share(solution.ranks[from], degrees[from].into());
                for &(_, to) in run {
                    arrived[to as usize] += share;
                }
            }
            let iteration = state.iteration();
            (solution.change, state.dangling_rank) = (0, 0);
            for ((rank, arrived), &degree) in solution.ranks.iter_mut().zip(&mut arrived).zip(&degrees) {
                let new = iteration.rank(std::mem::take(arrived));
                solution.change += std::mem::replace(rank, new).abs_diff(new);
                state.dangling_rank += if degree == 0 { new } else { 0 };
            }
            solution.iterations += 1;
            if self.has_converged(solution.change) {
                break;
            }
        }
        solution
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_nodes_reach_the_solution_of_their_equations() {
        // a → b, b dangling: a = 0.075 + 0.425 b and a + b = 1, so a = 20/57.
        let solution = PageRank { tolerance: 1e-15, ..PageRank::default() }.solve(2, &[(0, 1)]);
        assert!(solution.ranks[0].abs_diff(Rank::units(20.0 / 57.0)) < 1000);
        assert!((solution.ranks[0] + solution.ranks[1]).abs_diff(Rank::ONE) < 100);
        assert!(solution.iterations < 50);
    }

    #[test]
    fn one_iteration_starts_from_equal_ranks() {
        let solution =
            PageRank { damping: 0.5, iterations: 1, ..PageRank::default() }.solve(4, &[(0, 1), (2, 1), (0, 3)]);
        assert_eq!(solution.ranks, [0.1875, 0.375, 0.1875, 0.25].map(Rank::units));
        assert_eq!(solution.change, Rank::units(0.25));
    }
}
