//! From the ranks of sources to those of statements.

use quadmill_stages::rank::{Rank, Tally, Vote};
use quadmill_streaming::{Group, Output, Reducer, Result, Setup};

/// A triple's rank is the sum over the distinct nodes that state it.
pub struct CountVotes;

impl Reducer for CountVotes {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut last_node, mut sum) = (None, 0);
        while let Some(Vote { node, rank, .. }) = group.next_record()? {
            if last_node.replace(node) != Some(node) {
                sum += rank.0;
            }
        }
        out.emit(&Tally { triple: group.key(), rank: Rank(sum) })
    }
}
