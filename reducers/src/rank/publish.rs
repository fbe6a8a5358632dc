use quadmill_stages::rank::jobs::publish::{Out, Reduce, Setup};
use quadmill_stages::rank::pagerank::{PageRank, RankVertex};
use quadmill_stages::rank::{Rank, SourceRank};
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer(PageRank);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(setup.pagerank.clone()))
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, vertices: &mut Group<RankVertex>, out: &mut Out) -> Result<()> {
        let mut rank = Rank::default();
        while let Some(vertex) = vertices.next_record()? {
            match vertex {
                RankVertex::Node { units, .. } => rank = Rank(units.unwrap_or_else(|| self.0.first_rank())),
                RankVertex::Source { source, .. } => out.ranks.push(&SourceRank { source, rank })?,
                RankVertex::Share { .. } | RankVertex::Links { .. } => {}
            }
        }
        Ok(())
    }
}
