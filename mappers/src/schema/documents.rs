use quadmill_rdf::Quad;
use quadmill_rdf::document::{self, Candidates};
use quadmill_stages::rank::documents::Document;
use quadmill_stages::schema::AxiomPart;
use quadmill_stages::schema::jobs::documents::{Entries, Join, Out, Probes};
use quadmill_streaming::{Id, Result, Seen};

#[derive(Clone, Default)]
pub struct Mapper(Seen);

impl Join for Mapper {
    fn entries(found: Document, table: &mut Entries) -> Result<()> {
        table.insert(document::url_id(found.url), &found)
    }

    fn quads(&mut self, quad: Quad, probes: &mut Probes) -> Result<()> {
        if AxiomPart::of(&quad.triple()).is_none() {
            return Ok(());
        }
        let candidates = [quad.subject, quad.object].into_iter().filter_map(Candidates::of);
        let urls = candidates.flat_map(|urls| [Some(urls.url), urls.namespace]).flatten();
        urls.map(Id::of).filter(|&url| self.0.is_new(url)).try_for_each(|url| probes.push(url, &()))
    }

    fn joined((): (), document: Option<Document>, out: &mut Out) -> Result<()> {
        document.map_or(Ok(()), |document| out.documents.push(&document))
    }
}
