use quadmill_stages::rank::jobs::publish::{Map, MapOut};
use quadmill_stages::rank::pagerank::Vertex;
use quadmill_streaming::Result;

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn graph(&mut self, vertex: Vertex, out: &mut MapOut) -> Result<()> {
        if matches!(vertex, Vertex::Links { .. }) { Ok(()) } else { out.shuffle.push(&vertex) }
    }
}
