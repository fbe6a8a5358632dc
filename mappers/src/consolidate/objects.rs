use quadmill_rdf::Quad;
use quadmill_stages::consolidate::Position;
use quadmill_stages::consolidate::jobs::objects::{Entries, Join, Out, Probes};
use quadmill_stages::identity::Identity;
use quadmill_streaming::{Encoded, Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(Identity { term, pivot }: Identity, table: &mut Entries) -> Result<()> {
        if term == pivot { Ok(()) } else { table.insert(Id::of(term), &pivot) }
    }

    fn quads(&mut self, line: Encoded<Quad>, probes: &mut Probes) -> Result<()> {
        // A quad whose object must stay gets a key of its own, which meets no pivot and spreads the load.
        let key = Position::Object.of(&mut line.get()?).map_or(line.text(), |object| *object);
        probes.push(Id::of(key), &line)
    }

    fn joined(line: Encoded<Quad>, pivot: Option<&[u8]>, out: &mut Out) -> Result<()> {
        let Some(object) = pivot else { return out.consolidated.push_encoded(line) };
        out.counters.changes.rewritten_terms += 1;
        out.consolidated.push(&Quad { object, ..line.get()? })
    }
}
