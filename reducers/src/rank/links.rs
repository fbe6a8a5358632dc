//! Finding links by a join, and building the graph.

use quadmill_stages::rank::pagerank::{self, TARGETS_PER_LINE, Vertex};
use quadmill_stages::rank::{GraphPart, Link, Lookup};
use quadmill_streaming::{Channel, Group, Id, Output, Reducer, Result, Setup, Spool};

/// The datasets of [`Resolve`].
pub const RESOLVE_OUTPUTS: &[&str] = &["links", "left-over"];
const LEFT_OVER: Channel = Channel(1);

/// The datasets of [`Graph`].
pub const GRAPH_OUTPUTS: &[&str] = &["graph", "node-sources"];
const NODE_SOURCES: Channel = Channel(1);

/// The uses of a URL that is a document become links; those of any other are left over for their fallback.
pub struct Resolve;

impl Reducer for Resolve {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut document = None;
        while let Some(lookup) = group.next_record()? {
            match (lookup, document) {
                (Lookup::Document { node, .. }, _) => document = Some(node),
                (Lookup::Use { from, .. }, Some(to)) if from != to => out.emit(&Link { from, to })?,
                (Lookup::Use { from, fallback: Some(url), .. }, None) => {
                    out.emit_to(LEFT_OVER, &Lookup::Use { url, from, fallback: None })?;
                }
                (Lookup::Use { .. }, _) => {}
            }
        }
        Ok(())
    }
}

/// Writes each node with its distinct links, and apart from those its distinct sources.
pub struct Graph {
    last_source: Vec<u8>,
    row: Vec<u8>,
    /// Each row carries the degree, which is known only after the last.
    rows: Spool,
}

impl Reducer for Graph {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { last_source: Vec::new(), row: Vec::new(), rows: Spool::new(setup) })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut this, mut last_target, mut degree) = (Id::default(), None, 0);
        while let Some(part) = group.next_record()? {
            match part {
                GraphPart::Source { node, source } if source != self.last_source => {
                    this = node;
                    source.clone_into(&mut self.last_source);
                    out.count(pagerank::SOURCES, 1);
                    out.emit_to(NODE_SOURCES, &Vertex::Source { node, source })?;
                }
                GraphPart::Link { to, .. } if last_target.replace(to) != Some(to) => {
                    if self.row.len() == TARGETS_PER_LINE * Id::LEN {
                        self.rows.push(&&self.row[..])?;
                        self.row.clear();
                    }
                    self.row.extend_from_slice(&to.spelling());
                    degree += 1;
                }
                _ => {}
            }
        }
        out.count(pagerank::NODES, 1);
        out.count(pagerank::LINKS, degree);
        out.count(pagerank::DANGLING_NODES, (degree == 0).into());
        out.emit(&Vertex::Node { node: this, units: None, degree })?;
        if degree > 0 {
            self.rows.push(&&self.row[..])?;
            self.row.clear();
        }
        self.rows.drain(|targets| out.emit(&Vertex::Links { node: this, units: None, degree, targets }))
    }
}
