use quadmill_rdf::Quad;
use quadmill_stages::consolidate::jobs::subjects::{Entries, Join, Out, Probes};
use quadmill_stages::identity::{self, Identity};
use quadmill_streaming::{Encoded, Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(Identity { term, pivot }: Identity, table: &mut Entries) -> Result<()> {
        if term == pivot { Ok(()) } else { table.insert(Id::of(term), &pivot) }
    }

    fn quads(&mut self, line: Encoded<Quad>, probes: &mut Probes) -> Result<()> {
        let quad = line.get()?;
        if identity::is_same_as(&quad) {
            probes.counters.changes.same_as_left_out += 1;
            return Ok(());
        }
        probes.push(Id::of(quad.subject), &line)
    }

    fn joined(line: Encoded<Quad>, pivot: Option<&[u8]>, out: &mut Out) -> Result<()> {
        let Some(subject) = pivot else { return out.half_consolidated.push_encoded(line) };
        out.counters.changes.rewritten_terms += 1;
        out.half_consolidated.push(&Quad { subject, ..line.get()? })
    }
}
