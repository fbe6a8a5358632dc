//! Finding the asserted owl:sameAs links.

use quadmill_rdf::Quad;
use quadmill_stages::components::Edge;
use quadmill_stages::identity::Grounds;
use quadmill_stages::identity::network::Assertion;
use quadmill_streaming::old::join::{Join, Questions};
use quadmill_streaming::old::{Id, Mapper, Output, Record, Result, Setup};

use crate::old::member_entry;

/// Makes an edge of each.
#[derive(Clone)]
pub struct Edges(Grounds);

impl Mapper for Edges {
    fn new(setup: &Setup) -> Result<Self> {
        setup.params().map(Self)
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let quad = Quad::decode(line)?;
        if self.0.is_link(&quad) {
            out.emit(&Edge { a: Id::of(quad.subject), b: Id::of(quad.object) })?;
        }
        Ok(())
    }
}

/// Gives each its component.
#[derive(Clone)]
pub struct Assertions(Grounds);

impl Join for Assertions {
    fn new(setup: &Setup) -> Result<Self> {
        setup.params().map(Self)
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        member_entry(line, entry)
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        let quad = Quad::decode(line)?;
        if self.0.is_link(&quad) { questions.ask(Id::of(quad.subject), &line) } else { Ok(()) }
    }

    fn answer(line: &[u8], component: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        let Quad { subject, object, source, .. } = Quad::decode(line)?;
        let (component, is_back) = (component.and_then(Id::parse).unwrap_or_default(), subject > object);
        out.emit(&Assertion { component, a: subject.min(object), b: subject.max(object), is_back, source })
    }
}
