use quadmill_rdf::Quad;
use quadmill_stages::consolidate::jobs::subjects::{Entries, Join, Out, Probes};
use quadmill_stages::identity::{self, Identity};
use quadmill_streaming::{Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(Identity { term, pivot }: Identity, table: &mut Entries) -> Result<()> {
        if term == pivot { Ok(()) } else { table.insert(Id::of(term), &pivot) }
    }

    fn quads(&mut self, quad: Quad, probes: &mut Probes) -> Result<()> {
        if identity::is_same_as(&quad) {
            probes.counters.changes.same_as_left_out += 1;
            return Ok(());
        }
        probes.push(Id::of(quad.subject), &quad)
    }

    fn joined(quad: Quad, pivot: Option<&[u8]>, out: &mut Out) -> Result<()> {
        out.counters.changes.rewritten_terms += u64::from(pivot.is_some());
        out.half_consolidated.push(&Quad { subject: pivot.unwrap_or(quad.subject), ..quad })
    }
}
