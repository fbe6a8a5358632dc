use quadmill_rdf::Quad;
use quadmill_stages::clean::SourceSeen;
use quadmill_stages::clean::jobs::survey::{Map, MapOut};
use quadmill_stages::schema::AxiomPart;
use quadmill_streaming::{Id, Result, Seen};

#[derive(Clone, Default)]
pub struct Mapper(Seen);

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        out.counters.axiom_parts += u64::from(AxiomPart::of(&quad.triple()).is_some_and(|it| it != AxiomPart::Whole));
        if self.0.is_new(Id::of(quad.source)) { out.shuffle.push(&SourceSeen { source: quad.source }) } else { Ok(()) }
    }
}
