//! Gathering statements into chunks, each with the directives and the graph that are in force at its start.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::Arc;

use quadmill_streaming::{Id, Result};

use super::cutter::{Cut, Cutter, End, Fault};
use super::parser::{self, Parser};
use crate::read::parts::{self, CHUNK_BYTES, Emit, Part, Refused};
use crate::read::{Document, Options, Syntax, mend, scope};

const BLOCK_BYTES: u64 = 64 << 10;

/// Statements, with all that is needed to parse them.
#[derive(Default)]
pub struct Chunk {
    pub(super) number: u64,
    /// The directives in force at its start.
    pub(super) prologue: Option<Arc<str>>,
    /// The head of the graph that is open at its start.
    pub(super) open_graph: Option<(Cut, Vec<u8>)>,
    pub(super) text: Vec<u8>,
    pub(super) cuts: Vec<(Cut, Range<usize>)>,
}

/// Fills chunks, and knows what the next one must start with.
struct Chunker {
    chunk: Chunk,
    /// Gets nothing but what may be a directive.
    directives: Parser,
    has_new_directives: bool,
    open_graph: Option<(Cut, Vec<u8>)>,
    strict: bool,
    scope: Id,
    anonymous_graphs: u64,
}

impl Chunker {
    fn add(&mut self, cut: Cut, text: &[u8]) {
        let start = self.chunk.text.len();
        match anonymous_graph(text).filter(|_| cut.end == End::GraphOpens) {
            // Its statements may lie in several chunks, so it needs a label.
            Some(keyword) => {
                self.anonymous_graphs += 1;
                let label = format!(" _:g{}-{} {{", self.anonymous_graphs, self.scope);
                self.chunk.text.extend([keyword, label.as_bytes()].concat());
            }
            None => self.chunk.text.extend_from_slice(text),
        }
        self.chunk.cuts.push((cut, start..self.chunk.text.len()));
        if cut.may_declare && cut.fault.is_none() && self.open_graph.is_none() {
            let text = mend::to_utf8(text);
            let mended = mended_directive(cut, &text).filter(|_| !self.strict);
            let _ = self.directives.check(mended.as_deref().unwrap_or(&text).as_bytes());
            if cut.end != End::Dot && cut.end != End::Directive {
                self.directives.restart();
            }
            self.has_new_directives = true;
        }
        match cut.end {
            End::GraphOpens => self.open_graph = Some((cut, self.chunk.text[start..].to_vec())),
            End::GraphCloses => self.open_graph = None,
            _ => {}
        }
    }

    fn take(&mut self) -> Part {
        let prologue = match std::mem::take(&mut self.has_new_directives) {
            true => Some(self.directives.prologue().into()),
            false => self.chunk.prologue.clone(),
        };
        let next =
            Chunk { number: self.chunk.number + 1, prologue, open_graph: self.open_graph.clone(), ..Chunk::default() };
        Part::Turtle(std::mem::replace(&mut self.chunk, next))
    }
}

/// What stands before the name, if this is the head of a graph that is named `[]`.
fn anonymous_graph(head: &[u8]) -> Option<&[u8]> {
    head.strip_suffix(b"{")?.trim_ascii_end().strip_suffix(b"]")?.trim_ascii_end().strip_suffix(b"[")
}

/// The valid form of a directive, if it has a slip.
pub fn mended_directive(cut: Cut, text: &str) -> Option<String> {
    let has_slip = cut.may_declare && !parser::is_well_punctuated(text, cut.end == End::Dot);
    has_slip.then(|| parser::mended_directive(text)).flatten()
}

pub fn cut(options: &Options, document: &Document, text: &mut dyn Read, emit: Emit<'_>) -> Result<()> {
    let mut cutter = Cutter::new(document.syntax == Syntax::TriG, options.max_statement);
    let mut chunker = Chunker {
        chunk: Chunk::default(),
        directives: Parser::new(options.strict, None),
        has_new_directives: false,
        open_graph: None,
        strict: options.strict,
        scope: scope::scope_of(document),
        anonymous_graphs: 0,
    };
    let mut block = Vec::new();
    loop {
        block.clear();
        let failure: Option<io::Error> = text.take(BLOCK_BYTES).read_to_end(&mut block).err();
        cutter.push(&block);
        while let Some((cut, text)) = cutter.next(block.is_empty() && failure.is_none()) {
            if let Some(Fault::Unending(reason)) = cut.fault {
                let refused = Refused::new(cut.line, reason, text);
                emit(chunker.take())?;
                return emit(Part::Lost(refused, parts::percent(cutter.bytes - cutter.last_start, cutter.bytes)));
            }
            chunker.add(cut, text);
            if cut.end == End::File {
                return emit(Part::Turtle(chunker.chunk));
            } else if chunker.chunk.text.len() >= CHUNK_BYTES {
                emit(chunker.take())?;
            }
        }
        if let Some(cause) = failure {
            let (tail, line) = cutter.unfinished();
            emit(chunker.take())?;
            return emit(Part::BrokeOff { line, tail: tail.to_vec(), cause });
        }
    }
}
