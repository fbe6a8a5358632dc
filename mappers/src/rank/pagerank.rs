//! The map side of PageRank.

use quadmill_stages::rank::pagerank::{self, PageRank, Vertex};
use quadmill_streaming::{Error, Mapper, Output, Record, Result, Setup};

/// Sends each node's rank along its links, and passes the graph on.
#[derive(Clone)]
pub struct Spread {
    first_rank: u64,
}

impl Mapper for Spread {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { first_rank: setup.params::<PageRank>()?.first_rank() })
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        if let Vertex::Links { units, degree, targets, .. } = Vertex::decode(line)? {
            let units = pagerank::share(units.unwrap_or(self.first_rank), degree);
            for target in pagerank::targets(targets) {
                out.emit(&Vertex::Share { node: target.ok_or_else(|| Error::record("Vertex", line))?, units })?;
            }
        }
        out.emit(&line)
    }
}

/// Passes on the nodes and their sources, without the links.
#[derive(Clone)]
pub struct WithoutLinks;

impl Mapper for WithoutLinks {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        if matches!(Vertex::decode(line)?, Vertex::Links { .. }) { Ok(()) } else { out.emit(&line) }
    }
}
