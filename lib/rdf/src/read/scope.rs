//! Giving a statement its source, and keeping the blank nodes of different documents apart.

use quadmill_streaming::{Id, lines};
use serde::{Deserialize, Serialize};

use super::labels::NodeNumber;
use super::{Document, Options, iri};
use crate::{Quad, term};

/// Where a blank node label is valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BlankNodes {
    /// In its source.
    Graph,
    /// In its file.
    File,
    /// Everywhere.
    Global,
}

/// A statement in canonical spelling, with its graph name and labels still as written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Terms<'a> {
    pub subject: &'a [u8],
    pub predicate: &'a [u8],
    pub object: &'a [u8],
    pub graph: Option<&'a [u8]>,
}

/// Makes quads of the statements of one document. A local label gets `_` and the [`Id`] of its scope appended.
#[derive(Clone)]
pub struct Scoper {
    blank_nodes: BlankNodes,
    /// Whether a graph name is taken for a source. A fetched document cannot speak for other URLs.
    has_graphs: bool,
    /// The source of a statement without a graph.
    own_source: Vec<u8>,
    /// The source of every statement, if they are to have that of their file.
    file_source: Option<Vec<u8>>,
    /// The scope of the labels that are local to the document.
    pub scope: Id,
    subject: Vec<u8>,
    object: Vec<u8>,
    source: Vec<u8>,
}

/// Two documents of one name are one source, but their labels still name different nodes.
pub fn scope_of(document: &Document) -> Id {
    let name = document.url.as_ref().map_or_else(|| document.name.clone(), |url| format!("<{url}>"));
    let scope = Id::of(format!("<{}>", iri::file_source(&name)).as_bytes());
    if document.namesakes == 0 { scope } else { scope.salted(document.namesakes.into()) }
}

impl Scoper {
    pub fn new(options: &Options, document: &Document) -> Self {
        let file_source = format!("<{}>", iri::file_source(&document.name)).into_bytes();
        Self {
            blank_nodes: options.blank_nodes,
            has_graphs: document.url.is_none(),
            own_source: document.url.as_ref().map_or_else(|| file_source.clone(), |url| format!("<{url}>").into()),
            file_source: options.source_is_file.then_some(file_source),
            scope: scope_of(document),
            subject: Vec::new(),
            object: Vec::new(),
            source: Vec::new(),
        }
    }

    /// A label for a node that has none.
    pub fn anonymous_label(&self, number: NodeNumber) -> String {
        format!("n{number}-{}", self.scope)
    }

    #[inline]
    pub fn quad<'a>(&'a mut self, terms: Terms<'a>) -> Quad<'a> {
        let Terms { mut subject, predicate, mut object, graph } = terms;
        let (local, graph) = (self.blank_nodes != BlankNodes::Global, graph.filter(|_| self.has_graphs));
        let source = match graph {
            None => &self.own_source,
            Some(label) if term::is_blank(label) && local => scoped(label, self.scope, &mut self.source),
            Some(graph) => match lines::find(b'#', graph) {
                Some(hash) => joined(&[&graph[..hash], b">"], &mut self.source),
                None => graph,
            },
        };
        if local && (term::is_blank(subject) || term::is_blank(object) || term::is_triple(object)) {
            let by_source = self.blank_nodes == BlankNodes::Graph && graph.is_some();
            let scope = if by_source { Id::of(source) } else { self.scope };
            if term::is_blank(subject) {
                subject = scoped(subject, scope, &mut self.subject);
            }
            if term::is_blank(object) {
                object = scoped(object, scope, &mut self.object);
            } else if term::is_triple(object) {
                object = scoped_within(object, scope, &mut self.object);
            }
        }
        Quad { subject, predicate, object, source: self.file_source.as_deref().unwrap_or(source) }
    }
}

/// Only the innermost object can be a literal, so every label stands before the first quote.
fn scoped_within<'a>(triple: &[u8], scope: Id, buffer: &'a mut Vec<u8>) -> &'a [u8] {
    let (resources, literal) = triple.split_at(lines::find(b'"', triple).unwrap_or(triple.len()));
    buffer.clear();
    for word in resources.split_inclusive(|&byte| byte == b' ') {
        if term::is_blank(word) {
            buffer.extend([word.trim_ascii_end(), b"_", &scope.spelling(), b" "].concat());
        } else {
            buffer.extend_from_slice(word);
        }
    }
    buffer.extend_from_slice(literal);
    buffer
}

fn scoped<'a>(label: &[u8], scope: Id, buffer: &'a mut Vec<u8>) -> &'a [u8] {
    joined(&[label, b"_", &scope.spelling()], buffer)
}

fn joined<'a>(pieces: &[&[u8]], buffer: &'a mut Vec<u8>) -> &'a [u8] {
    buffer.clear();
    for piece in pieces {
        buffer.extend_from_slice(piece);
    }
    buffer
}
