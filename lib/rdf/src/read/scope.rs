//! Giving a statement its source, and keeping the blank nodes of different documents apart.

use quadmill_streaming::{Id, lines};
use serde::{Deserialize, Serialize};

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

/// Makes quads of the statements of one file. A local label gets `_` and the [`Id`] of its scope appended.
#[derive(Clone)]
pub struct Scoper {
    blank_nodes: BlankNodes,
    source_is_file: bool,
    file_source: Vec<u8>,
    file_scope: Id,
    subject: Vec<u8>,
    object: Vec<u8>,
    source: Vec<u8>,
}

impl Scoper {
    pub fn new(options: &super::Options, file_source: &str, namesakes: u32) -> Self {
        let file_source = format!("<{file_source}>").into_bytes();
        // Two files of one name are one source, but their labels still name different nodes.
        let file_scope =
            if namesakes == 0 { Id::of(&file_source) } else { Id::of(&file_source).salted(namesakes.into()) };
        let (blank_nodes, source_is_file) = (options.blank_nodes, options.source_is_file);
        Self {
            blank_nodes,
            source_is_file,
            file_source,
            file_scope,
            subject: Vec::new(),
            object: Vec::new(),
            source: Vec::new(),
        }
    }

    /// A label for the `number`th node that has none in this file.
    pub fn anonymous_label(&self, number: usize) -> String {
        format!("n{number}-{}", self.file_scope)
    }

    #[inline]
    pub fn quad<'a>(&'a mut self, terms: Terms<'a>) -> Quad<'a> {
        let Terms { mut subject, predicate, mut object, graph } = terms;
        let local = self.blank_nodes != BlankNodes::Global;
        let source = match graph {
            None => &self.file_source,
            Some(label) if term::is_blank(label) && local => scoped(label, self.file_scope, &mut self.source),
            Some(graph) => match lines::find(b'#', graph) {
                Some(hash) => joined(&[&graph[..hash], b">"], &mut self.source),
                None => graph,
            },
        };
        if local && (term::is_blank(subject) || term::is_blank(object)) {
            let by_source = self.blank_nodes == BlankNodes::Graph && graph.is_some();
            let scope = if by_source { Id::of(source) } else { self.file_scope };
            if term::is_blank(subject) {
                subject = scoped(subject, scope, &mut self.subject);
            }
            if term::is_blank(object) {
                object = scoped(object, scope, &mut self.object);
            }
        }
        Quad { subject, predicate, object, source: if self.source_is_file { &self.file_source } else { source } }
    }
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
