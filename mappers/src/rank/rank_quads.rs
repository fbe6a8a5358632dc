use quadmill_rdf::Quad;
use quadmill_stages::rank::jobs::rank_quads::{Entries, Join, Out, Probes};
use quadmill_stages::rank::{Rank, RankedQuad, SourceRank};
use quadmill_streaming::{Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(SourceRank { source, rank }: SourceRank, table: &mut Entries) -> Result<()> {
        table.insert(Id::of(source), &rank)
    }

    fn quads(&mut self, quad: Quad, probes: &mut Probes) -> Result<()> {
        probes.push(Id::of(quad.source), &quad)
    }

    fn joined(quad: Quad, rank: Option<Rank>, out: &mut Out) -> Result<()> {
        out.ranked_quads.push(&RankedQuad::new(quad, rank)?)
    }
}
