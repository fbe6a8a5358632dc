use quadmill_stages::rank::jobs::publish::{Map, MapOut};
use quadmill_stages::rank::pagerank::RankVertex;
use quadmill_streaming::Result;

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn graph(&mut self, vertex: RankVertex, out: &mut MapOut) -> Result<()> {
        if matches!(vertex, RankVertex::Links { .. }) { Ok(()) } else { out.shuffle.push(&vertex) }
    }
}
