use quadmill_rdf::Quad;
use quadmill_stages::consolidate::Position;
use quadmill_stages::consolidate::jobs::objects::{Entries, Join, Out, Probes};
use quadmill_stages::identity::Identity;
use quadmill_streaming::{Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(Identity { term, pivot }: Identity, table: &mut Entries) -> Result<()> {
        if term == pivot { Ok(()) } else { table.insert(Id::of(term), &pivot) }
    }

    fn quads(&mut self, mut quad: Quad, probes: &mut Probes) -> Result<()> {
        // A quad whose object must stay gets a key of its own, which meets no pivot and spreads the load.
        let key = Position::Object.of(&mut quad).map(|object| Id::of(object));
        probes.push(key.unwrap_or_else(|| quad.triple().id()), &quad)
    }

    fn joined(quad: Quad, pivot: Option<&[u8]>, out: &mut Out) -> Result<()> {
        out.counters.changes.rewritten_terms += u64::from(pivot.is_some());
        out.consolidated.push(&Quad { object: pivot.unwrap_or(quad.object), ..quad })
    }
}
