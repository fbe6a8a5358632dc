use quadmill_rdf::literal::Literal;
use quadmill_rdf::{Quad, vocab};
use quadmill_stages::concepts::forest::BackgroundFact;
use quadmill_stages::concepts::jobs::articles::{Map, MapOut};
use quadmill_stages::concepts::names::Name;
use quadmill_stages::concepts::profile::search_key;
use quadmill_streaming::{Id, Result};

const DCT_SUBJECT: &[u8] = b"<http://purl.org/dc/terms/subject>";
const SKOS_BROADER: &[u8] = b"<http://www.w3.org/2004/02/skos/core#broader>";

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn quads(&mut self, Quad { subject, predicate, object, .. }: Quad, out: &mut MapOut) -> Result<()> {
        let node = Id::of(subject);
        out.shuffle.push(&match (predicate, Literal::of(object)) {
            (DCT_SUBJECT, None) => BackgroundFact::Subject { node, category: Id::of(object) },
            (SKOS_BROADER, None) => BackgroundFact::Broader { node, category: Id::of(object) },
            (vocab::RDFS_LABEL, Some(label)) => {
                let text = label.text();
                let plain = text.strip_suffix(')').and_then(|text| text.rsplit_once(" (")).map(|(plain, _)| plain);
                let Some(name) = Name::new(plain.unwrap_or(&text), false) else { return Ok(()) };
                BackgroundFact::Label { node, key: search_key(&name), is_qualified: plain.is_some() }
            }
            _ => return Ok(()),
        })
    }
}
