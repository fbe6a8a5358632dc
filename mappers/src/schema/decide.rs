use std::sync::Arc;

use quadmill_rdf::document::{self, Candidates};
use quadmill_rdf::{Quad, vocab};
use quadmill_stages::schema::jobs::decide::{Map, MapOut, Setup};
use quadmill_stages::schema::{AxiomPart, SchemaStatement};
use quadmill_streaming::{FromSetup, Result, TextTable};

/// Sends the statements that axioms are made of to their source.
#[derive(Clone)]
pub struct Mapper {
    source_at: Arc<TextTable>,
    properties_only: bool,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(Setup { documents, properties_only, .. }: &Setup) -> Result<Self> {
        let source_at = TextTable::build(documents.capacity(), |insert| {
            documents.for_each(|found| {
                insert(document::url_id(found.url), found.source());
                Ok(())
            })
        })?;
        Ok(Self { source_at: Arc::new(source_at), properties_only: *properties_only })
    }
}

impl Mapper {
    #[inline]
    fn send(&self, quad: Quad, is_trusted: bool, out: &mut MapOut) -> Result<()> {
        use vocab::{OWL_EQUIVALENT_PROPERTY, OWL_INVERSE_OF, RDFS_SUB_PROPERTY_OF};
        let (source, triple) = (quad.source, quad.triple());
        if self.properties_only
            && !matches!(triple.predicate, RDFS_SUB_PROPERTY_OF | OWL_EQUIVALENT_PROPERTY | OWL_INVERSE_OF)
        {
            return Ok(());
        }
        let Some(part) = AxiomPart::of(&triple) else { return Ok(()) };
        let [subject_document, object_document] =
            [triple.subject, triple.object].map(|term| Candidates::of(term)?.find(|url| self.source_at.get(url)));
        out.shuffle.push(&SchemaStatement { source, is_trusted, part, triple, subject_document, object_document })
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        self.send(quad, false, out)
    }

    fn trusted_quads(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        self.send(quad, true, out)
    }
}
