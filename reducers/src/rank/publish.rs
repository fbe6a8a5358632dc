use quadmill_stages::rank::jobs::publish::{Out, Reduce, Setup};
use quadmill_stages::rank::pagerank::{PageRank, Vertex};
use quadmill_stages::rank::{Rank, SourceRank};
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer(PageRank);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(setup.pagerank.clone()))
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, vertices: &mut Group<Vertex>, out: &mut Out) -> Result<()> {
        let mut rank = Rank::default();
        while let Some(vertex) = vertices.next_record()? {
            match vertex {
                Vertex::Node { units, .. } => rank = Rank(units.unwrap_or_else(|| self.0.first_rank())),
                Vertex::Source { source, .. } => out.ranks.push(&SourceRank { source, rank })?,
                Vertex::Share { .. } | Vertex::Links { .. } => {}
            }
        }
        Ok(())
    }
}
