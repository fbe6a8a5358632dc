//! The entries of the queue.

use std::cmp::Ordering;

use quadmill_streaming::{Id, records};

records! {
    /// An entry of the queue. The greater is the better, and comes first in a shuffle.
    pub struct ScoredPair {
        #[sort(desc)] score: f32, #[sort(desc)] lot: u64, #[sort(desc)] smaller: Id, #[sort(desc)] larger: Id,
    }
}

impl ScoredPair {
    /// Ties are settled by lot. By identifiers, all equal duplicates would want the same one, and get it one by one.
    pub fn new(score: f32, a: Id, b: Id) -> Self {
        Self { score, lot: super::lot(a, b), smaller: a.min(b), larger: a.max(b) }
    }

    /// The one of the two that is not this.
    pub fn other(&self, this: Id) -> Id {
        if self.smaller == this { self.larger } else { self.smaller }
    }
}

impl Ord for ScoredPair {
    fn cmp(&self, other: &Self) -> Ordering {
        let rest = |pair: &Self| (pair.lot, pair.smaller, pair.larger);
        self.score.total_cmp(&other.score).then_with(|| rest(self).cmp(&rest(other)))
    }
}

impl PartialOrd for ScoredPair {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Eq for ScoredPair {}
