//! Reading the background, and climbing its categories.

use quadmill_rdf::literal::Literal;
use quadmill_rdf::{Quad, vocab};
use quadmill_stages::concepts::forest::{Branch, Entry};
use quadmill_stages::concepts::names::Name;
use quadmill_stages::concepts::profile::search_key;
use quadmill_streaming::old::join::{Join, Questions};
use quadmill_streaming::old::{Id, Mapper, Output, Record, Result, Setup};

/// Keeps the labels, the subjects and the broader categories.
#[derive(Clone)]
pub struct Entries;

impl Mapper for Entries {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let Quad { subject, predicate, object, .. } = Quad::decode(line)?;
        let node = Id::of(subject);
        match (predicate, Literal::of(object)) {
            (b"<http://purl.org/dc/terms/subject>", None) => {
                out.emit(&Entry::Subject { node, category: Id::of(object) })
            }
            (b"<http://www.w3.org/2004/02/skos/core#broader>", None) => {
                out.emit(&Entry::Broader { node, category: Id::of(object) })
            }
            (vocab::RDFS_LABEL, Some(label)) => {
                let text = label.text();
                let plain = text.strip_suffix(')').and_then(|text| text.rsplit_once(" (")).map(|(plain, _)| plain);
                let Some(name) = Name::new(plain.unwrap_or(&text), false) else { return Ok(()) };
                out.emit(&Entry::Label { node, key: search_key(&name), is_qualified: plain.is_some() })
            }
            _ => Ok(()),
        }
    }
}

/// From the nodes of one level to those of the next.
#[derive(Clone)]
pub struct Climb;

impl Join for Climb {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        if let Entry::Category { node, parents } = Entry::decode(line)? { entry(node, parents) } else { Ok(()) }
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        questions.ask(Branch::decode(line)?.node, &line)
    }

    fn answer(line: &[u8], parents: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        let below = Branch::decode(line)?;
        Id::parse_all(parents.unwrap_or_default())
            .try_for_each(|node| out.emit(&Branch { depth: below.depth + 1, node, ..below }))
    }
}
