use quadmill_rdf::literal::Literal;
use quadmill_rdf::{Quad, vocab};
use quadmill_stages::concepts::forest::PageFact;
use quadmill_stages::concepts::jobs::titles::{Map, MapOut};
use quadmill_stages::concepts::search;
use quadmill_stages::concepts::vocabularies::local_name;
use quadmill_streaming::{Id, Result};

const REDIRECTS: &[u8] = b"<http://dbpedia.org/ontology/wikiPageRedirects>";

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn quads(&mut self, Quad { subject, predicate, object, .. }: Quad, out: &mut MapOut) -> Result<()> {
        let page = Id::of(subject);
        let text = match (predicate, Literal::of(object)) {
            (vocab::RDFS_LABEL, Some(label)) => label.text(),
            (REDIRECTS, None) => {
                out.shuffle.push(&PageFact::Redirect { page, target: Id::of(object) })?;
                // Not every release has labels for its redirects.
                local_name(subject).replace('_', " ").into()
            }
            _ => return Ok(()),
        };
        let Some((words, is_qualified)) = search::title(&text) else { return Ok(()) };
        out.shuffle.push(&PageFact::Title { page, words: words.as_bytes(), is_qualified })
    }
}
