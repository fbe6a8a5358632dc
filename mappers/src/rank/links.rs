//! Finding the links: c → d when a quad of c has an IRI whose document is d.

use std::sync::Arc;

use quadmill_rdf::Quad;
use quadmill_rdf::document::{self, Candidates};
use quadmill_stages::rank::documents::Document;
use quadmill_stages::rank::{GraphPart, Link, Lookup, Nodes};
use quadmill_streaming::{Id, IdMap, Mapper, Output, Record, Result, Seen, Setup};

/// Looks each IRI up in the side file `documents`.
#[derive(Clone)]
pub struct Links {
    node_at: Arc<IdMap<Id>>,
    nodes: Nodes,
    /// The node and the subject of the last quad, which the next mostly shares.
    last: (Id, Vec<u8>),
    seen: Seen,
}

impl Mapper for Links {
    fn new(setup: &Setup) -> Result<Self> {
        let (documents, mut nodes) = (setup.side("documents")?, Nodes::new(setup.params()?));
        let node_at = IdMap::build(documents.capacity(), |insert| {
            documents.for_each(|line| {
                Document::decode(line)
                    .map(|document| insert(document::url_id(document.url), nodes.of(document.source())))
            })
        })?;
        Ok(Self { node_at: Arc::new(node_at), nodes, last: Default::default(), seen: Seen::default() })
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let quad = Quad::decode(line)?;
        let from = self.nodes.of(quad.source);
        let is_same_subject = self.last.0 == from && self.last.1 == quad.subject;
        if !is_same_subject {
            self.last.0 = from;
            quad.subject.clone_into(&mut self.last.1);
        }
        for term in &[quad.subject, quad.predicate, quad.object][usize::from(is_same_subject)..] {
            if let Some(to) = Candidates::of(term).and_then(|urls| urls.find(|url| self.node_at.get(url)))
                && to != from
                && self.seen.is_new(from.and(to))
            {
                out.emit(&Link { from, to })?;
            }
        }
        Ok(())
    }
}

/// Keys the documents (input 0), the IRIs of quads (input 1) and uses left over (input 2) by URL.
#[derive(Clone)]
pub struct Lookups {
    nodes: Nodes,
    seen: Seen,
}

impl Mapper for Lookups {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { nodes: Nodes::new(setup.params()?), seen: Seen::default() })
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        match input {
            0 => {
                let document = Document::decode(line)?;
                out.emit(&Lookup::Document {
                    url: document::url_id(document.url),
                    node: self.nodes.of(document.source()),
                })
            }
            1 => {
                let quad = Quad::decode(line)?;
                let from = self.nodes.of(quad.source);
                for urls in [quad.subject, quad.predicate, quad.object].into_iter().filter_map(Candidates::of) {
                    let (url, fallback) = (Id::of(urls.url), urls.namespace.map(Id::of));
                    if self.seen.is_new(from.and(url).salted(fallback.is_some().into())) {
                        out.emit(&Lookup::Use { url, from, fallback })?;
                    }
                }
                Ok(())
            }
            _ => out.emit(&line),
        }
    }
}

/// Keys the sources (input 0) and the links (input 1) by node.
#[derive(Clone)]
pub struct GraphParts(Nodes);

impl Mapper for GraphParts {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self(Nodes::new(setup.params()?)))
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        if input == 0 {
            return out.emit(&GraphPart::Source { node: self.0.of(line), source: line });
        }
        let Link { from, to } = Link::decode(line)?;
        out.emit(&GraphPart::Link { node: from, to })
    }
}
