use quadmill_rdf::Quad;
use quadmill_stages::clean::jobs::suspects::{Entries, Join, Out, Probes};
use quadmill_stages::repair::DiagnosisPart;
use quadmill_stages::schema::AxiomPart;
use quadmill_streaming::Result;

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(part: DiagnosisPart, table: &mut Entries) -> Result<()> {
        if let DiagnosisPart::Support { support, .. } = part { table.insert(support, &()) } else { Ok(()) }
    }

    fn quads(&mut self, quad: Quad, probes: &mut Probes) -> Result<()> {
        probes.push(quad.triple().id(), &quad)
    }

    fn joined(quad: Quad, is_support: Option<()>, out: &mut Out) -> Result<()> {
        let is_needed = is_support.is_some() || AxiomPart::of(&quad.triple()).is_some();
        if is_needed { out.suspects.push(&quad) } else { Ok(()) }
    }
}
