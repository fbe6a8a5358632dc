use quadmill_stages::rank::jobs::iterate::{Map, MapOut, Setup};
use quadmill_stages::rank::pagerank::{self, PageRank, RankVertex};
use quadmill_streaming::{Encoded, FromSetup, Result};

/// Sends each node's rank along its links, and passes the graph on.
#[derive(Clone)]
pub struct Mapper(PageRank);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(setup.pagerank.clone()))
    }
}

impl Map for Mapper {
    fn graph(&mut self, vertex: Encoded<'_, RankVertex<'_>>, out: &mut MapOut) -> Result<()> {
        if let RankVertex::Links { units, degree, targets, .. } = vertex.get()? {
            let units = pagerank::share(units.unwrap_or_else(|| self.0.first_rank()), degree);
            for target in pagerank::targets(targets) {
                out.shuffle.push(&RankVertex::Share { node: target?, units })?;
            }
        }
        out.shuffle.push_encoded(vertex)
    }
}
