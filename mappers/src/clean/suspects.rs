use quadmill_rdf::Quad;
use quadmill_stages::clean::jobs::suspects::{Entries, Join, Out, Probes};
use quadmill_stages::repair::DiagnosisPart;
use quadmill_stages::schema::AxiomPart;
use quadmill_streaming::{Encoded, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(part: DiagnosisPart, table: &mut Entries) -> Result<()> {
        if let DiagnosisPart::Support { support, .. } = part { table.insert(support, &()) } else { Ok(()) }
    }

    fn quads(&mut self, line: Encoded<Quad>, probes: &mut Probes) -> Result<()> {
        probes.push(line.get()?.triple().id(), &line)
    }

    fn joined(line: Encoded<Quad>, is_support: Option<()>, out: &mut Out) -> Result<()> {
        let is_needed = is_support.is_some() || AxiomPart::of(&line.get()?.triple()).is_some();
        if is_needed { out.suspects.push_encoded(line) } else { Ok(()) }
    }
}
