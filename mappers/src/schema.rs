//! Finding the statements that axioms are made of, and whose terms they are about.

use std::sync::Arc;

use quadmill_rdf::document::{self, Candidates};
use quadmill_rdf::{Quad, vocab};
use quadmill_stages::rank::documents::Document;
use quadmill_stages::schema::{Params, Part, Statement};
use quadmill_streaming::old::join::{Join, Questions};
use quadmill_streaming::old::{Id, Mapper, Output, Record, Result, Seen, Setup, TextTable};

/// Sends such statements of the crawl (input 0) and of trusted files (input 1) to their source. The side file
/// `documents` must have the documents of their terms.
#[derive(Clone)]
pub struct Statements {
    source_at: Arc<TextTable>,
    properties_only: bool,
}

impl Mapper for Statements {
    fn new(setup: &Setup) -> Result<Self> {
        let documents = setup.side("documents")?;
        let source_at = TextTable::build(documents.capacity(), |insert| {
            documents.for_each(|line| {
                Document::decode(line).map(|found| insert(document::url_id(found.url), found.source()))
            })
        })?;
        Ok(Self { source_at: Arc::new(source_at), properties_only: setup.params::<Params>()?.properties_only })
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let quad @ Quad { subject, predicate, object, source } = Quad::decode(line)?;
        let is_wanted = !self.properties_only
            || matches!(
                predicate,
                vocab::RDFS_SUB_PROPERTY_OF | vocab::OWL_EQUIVALENT_PROPERTY | vocab::OWL_INVERSE_OF
            );
        let Some(part) = is_wanted.then(|| Part::of(&quad.triple())).flatten() else { return Ok(()) };
        let [subject_document, object_document] =
            [subject, object].map(|term| Candidates::of(term)?.find(|url| self.source_at.get(url)));
        let (is_trusted, part) = (input == 1, part as u32);
        out.emit(&Statement { source, is_trusted, part, subject, predicate, object, subject_document, object_document })
    }
}

/// Picks from all documents those that [`Statements`] will ask for.
#[derive(Clone, Default)]
pub struct Documents(Seen);

impl Join for Documents {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self::default())
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        entry(document::url_id(Document::decode(line)?.url), line)
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        let triple = Quad::decode(line)?.triple();
        let terms = Part::of(&triple).into_iter().flat_map(|_| [triple.subject, triple.object]);
        let urls = terms.filter_map(Candidates::of).flat_map(|urls| [Some(urls.url), urls.namespace]).flatten();
        urls.map(Id::of).filter(|&url| self.0.is_new(url)).try_for_each(|url| questions.ask(url, &&b""[..]))
    }

    fn answer(_: &[u8], document: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        document.map_or(Ok(()), |line| out.emit(&line))
    }
}

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::JobType] = &[];
