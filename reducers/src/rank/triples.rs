//! From the ranks of sources to those of statements.

use quadmill_methods::rank::{Rank, RankJoin, RankedQuad, Tally, Vote};
use quadmill_streaming::{Group, Output, Reducer, Result, Setup};

/// Gives each quad the rank of its source.
pub struct Attach;

impl Reducer for Attach {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut source_rank = Rank::default();
        while let Some(joined) = group.next_record()? {
            match joined {
                RankJoin::Rank { rank, .. } => source_rank = rank,
                RankJoin::Quad { quad, .. } => out.emit(&RankedQuad { rank: source_rank, quad })?,
            }
        }
        Ok(())
    }
}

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
