use quadmill_rdf::{Quad, term};
use quadmill_stages::concepts::forest::BackgroundFact;
use quadmill_stages::concepts::jobs::articles::{Map, MapOut};
use quadmill_streaming::{Id, Result};

const DCT_SUBJECT: &[u8] = b"<http://purl.org/dc/terms/subject>";
const SKOS_BROADER: &[u8] = b"<http://www.w3.org/2004/02/skos/core#broader>";

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn quads(&mut self, Quad { subject, predicate, object, .. }: Quad, out: &mut MapOut) -> Result<()> {
        let node = Id::of(subject);
        out.shuffle.push(&match predicate {
            _ if term::is_value(object) => return Ok(()),
            DCT_SUBJECT => BackgroundFact::Subject { node, category: Id::of(object) },
            SKOS_BROADER => BackgroundFact::Broader { node, category: Id::of(object) },
            _ => return Ok(()),
        })
    }
}
