//! Cutting JSON into its documents, and an array or a huge `@graph` into its items, by brackets and quotes alone.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::sync::Arc;

use quadmill_streaming::{Result, lines};
use serde::de::IgnoredAny;

use super::mend;
use super::nesting::Nesting;
use crate::read::Options;
use crate::read::mend::Mend;
use crate::read::parts::{self, CHUNK_BYTES, Emit, Part, Refused, SHOWN_BYTES};

/// The library recurses.
const MOST_NESTING: usize = 128;
/// A longer document is read in parts if it can be. The library takes some forty times what it is given.
const LONG_DOCUMENT_BYTES: usize = 1 << 20;
const BLOCK_BYTES: u64 = 64 << 10;

/// Values that are each a JSON-LD document, or are so after `graph_head`.
#[derive(Default)]
pub struct Chunk {
    pub(super) number: u64,
    /// The start of the document, up to the bracket of its `@graph`.
    pub(super) graph_head: Option<Arc<[u8]>>,
    pub(super) values: Vec<Value>,
    /// Whether its one value is all that the file has.
    pub(super) is_whole_file: bool,
    /// How many commas between the values were missing or spare.
    pub(super) slips: u64,
}

#[derive(Default)]
pub struct Value {
    pub text: Vec<u8>,
    pub line: u64,
    /// Whether it follows another document, rather than being a part of one.
    pub is_further_document: bool,
    /// Whether it stands in an array.
    pub is_item: bool,
    /// Where the items of its own `@graph` start, if it has an array there.
    pub graph_start: Option<usize>,
}

impl Value {
    /// Whether what stands before the items of its `@graph` means the same when each chunk of them has a copy.
    fn has_repeatable_head(&self) -> bool {
        let head = self.graph_start.map(|start| [&self.text[..start], b"]}"].concat()).unwrap_or_default();
        let members = serde_json::from_slice::<BTreeMap<String, IgnoredAny>>(&head);
        members.is_ok_and(|it| it.contains_key("@id") || it.keys().all(|key| key == "@context" || key == "@graph"))
    }

    /// Whether it can be read in parts, given where the items of its last array start.
    fn ends_with_graph(&self, last_array: Option<usize>) -> bool {
        let is_array_last = self.text.strip_suffix(b"}").is_some_and(|text| text.trim_ascii_end().ends_with(b"]"));
        is_array_last && last_array == self.graph_start && self.has_repeatable_head()
    }
}

enum Scanned {
    Whole(Value),
    /// A value that is past a limit. It has been passed over.
    Refused(Refused),
    /// A value in which the text ends.
    Unfinished(Refused),
    /// A long document, or the start of one, whose `@graph` is to be read in parts.
    Graph(Value),
}

struct Cutter<'a, 'e> {
    options: &'a Options,
    source: &'a mut dyn Read,
    buffer: Vec<u8>,
    at: usize,
    /// The line and the offset of `at`.
    line: u64,
    offset: u64,
    failure: Option<io::Error>,
    chunk: Chunk,
    chunk_bytes: usize,
    emit: Emit<'e>,
}

/// Cuts text that starts on `line`.
pub fn cut(options: &Options, text: &mut dyn Read, line: u64, emit: Emit<'_>) -> Result<()> {
    let mut cutter = Cutter::new(options, text, line, emit);
    cutter.documents()?;
    cutter.end_chunk()?;
    let line = cutter.line;
    cutter.failure.map_or(Ok(()), |cause| emit(Part::BrokeOff { line, tail: Vec::new(), cause }))
}

/// The parts of a document whose last member is its `@graph`.
pub fn cut_graph(options: &Options, value: &Value) -> Option<Vec<Part>> {
    let (head, mut items) = value.text.split_at(value.graph_start.filter(|_| value.has_repeatable_head())?);
    let mut parts = Vec::new();
    let mut emit = |part| {
        parts.push(part);
        Ok(())
    };
    let mut cutter = Cutter::new(options, &mut items, value.line + lines::count_ends(head), &mut emit);
    let is_last = cutter.items(Some(head.into())).ok()? && cutter.eat(b'}') && cutter.peek().is_none();
    cutter.end_chunk().ok()?;
    is_last.then_some(parts)
}

impl<'a, 'e> Cutter<'a, 'e> {
    fn new(options: &'a Options, source: &'a mut dyn Read, line: u64, emit: Emit<'e>) -> Self {
        let (buffer, at, offset, failure, chunk, chunk_bytes) = Default::default();
        Self { options, source, buffer, at, line, offset, failure, chunk, chunk_bytes, emit }
    }

    /// Whether there is more text.
    fn fill(&mut self) -> bool {
        if self.at == self.buffer.len() && self.failure.is_none() {
            self.buffer.clear();
            self.at = 0;
            self.failure = self.source.take(BLOCK_BYTES).read_to_end(&mut self.buffer).err();
            // Both halves of a CRLF must be counted together.
            if self.buffer.ends_with(b"\r") && self.failure.is_none() {
                self.failure = self.source.take(1).read_to_end(&mut self.buffer).err();
            }
        }
        self.at < self.buffer.len()
    }

    fn advance(&mut self, len: usize) {
        self.line += lines::count_ends(&self.buffer[self.at..][..len]);
        (self.at, self.offset) = (self.at + len, self.offset + len as u64);
    }

    /// The next byte that is no white space. 0x1E stands between the texts of RFC 7464.
    fn peek(&mut self) -> Option<u8> {
        while self.fill() {
            self.advance(
                self.buffer[self.at..].iter().take_while(|&&byte| byte.is_ascii_whitespace() || byte == 0x1e).count(),
            );
            if let Some(&byte) = self.buffer.get(self.at) {
                return Some(byte);
            }
        }
        None
    }

    fn eat(&mut self, byte: u8) -> bool {
        let is_next = self.peek() == Some(byte);
        self.advance(usize::from(is_next));
        is_next
    }

    fn scan(&mut self, may_split: bool) -> Scanned {
        let (mut value, mut nesting) = (Value { line: self.line, ..Value::default() }, Nesting::default());
        let (is_scalar, mut is_too_long, mut len) = (!matches!(self.peek(), Some(b'{' | b'[')), false, 0);
        let (mut has_ended, mut last_array) = (false, None);
        while !has_ended && self.fill() {
            let (before, block) = (value.text.len(), &self.buffer[self.at..]);
            let mut arrays = Vec::new();
            let end = block.iter().enumerate().find_map(|(at, &byte)| {
                if is_scalar && len + at > 0 && nesting.ends_scalar(byte) {
                    return Some(at);
                } else if byte == b'[' && nesting.depth == 1 && !nesting.in_string {
                    arrays.push(before + at);
                }
                nesting.take(byte).then_some(at + 1)
            });
            let taken = end.unwrap_or(block.len());
            if !is_too_long {
                value.text.extend_from_slice(&block[..taken]);
                last_array = arrays.last().map(|bracket| bracket + 1).or(last_array);
                let graph = arrays.into_iter().find(|&bracket| is_after_graph_key(&value.text[..bracket]));
                value.graph_start = value.graph_start.or(graph.map(|bracket| bracket + 1));
            }
            self.advance(taken);
            (has_ended, len) = (end.is_some(), len + taken);
            if value.text.len() > self.options.max_statement {
                if may_split && value.has_repeatable_head() {
                    return Scanned::Graph(value);
                }
                value.text.truncate(SHOWN_BYTES);
                (is_too_long, value.graph_start) = (true, None);
            }
        }
        let refused = |reason: String| Refused::new(value.line, reason, &value.text);
        if nesting.deepest > MOST_NESTING {
            Scanned::Refused(refused(format!("JSON is nested more than {MOST_NESTING} levels deep")))
        } else if is_too_long && (has_ended || is_scalar) {
            Scanned::Refused(refused(self.options.too_long("JSON-LD document")))
        } else if may_split && has_ended && len > LONG_DOCUMENT_BYTES && value.ends_with_graph(last_array) {
            Scanned::Graph(value)
        } else if has_ended || is_scalar || may_split && !is_too_long {
            // The library says where an unfinished document goes wrong.
            Scanned::Whole(value)
        } else {
            Scanned::Unfinished(refused("a bracket or a quote of JSON is not closed".to_owned()))
        }
    }

    fn documents(&mut self) -> Result<()> {
        let mut is_first = true;
        while let Some(byte) = self.peek() {
            let (start, is_further_document) = (self.offset, !std::mem::take(&mut is_first));
            if is_further_document && self.options.strict {
                let refused = Refused::new(self.line, "more follows the JSON document", &self.buffer[self.at..]);
                return self.lose_rest(refused, start);
            } else if byte == b'[' && !is_further_document {
                self.advance(1);
                self.items(None)?;
                continue;
            } else if self.eat(b',') || self.eat(b';') {
                self.slip()?;
                continue;
            }
            match self.scan(true) {
                Scanned::Whole(value) if is_comment(&value.text) => {
                    is_first = !is_further_document;
                    self.slip()?;
                }
                Scanned::Whole(value) if !value.text.starts_with(b"{") && !value.text.starts_with(b"[") => {
                    self.refuse(Part::Rejected(Refused::new(
                        value.line,
                        "this is no JSON object or array",
                        &value.text,
                    )))?;
                }
                Scanned::Whole(value) => {
                    self.chunk.is_whole_file = !is_further_document && self.peek().is_none();
                    self.add(Value { is_further_document, ..value })?;
                }
                Scanned::Refused(refused) if self.peek().is_some() => self.refuse(Part::Rejected(refused))?,
                Scanned::Refused(refused) | Scanned::Unfinished(refused) => self.lose_rest(refused, start)?,
                // Only a whole document can be given blank nodes of its own.
                Scanned::Graph(value) if is_further_document && value.text.len() <= self.options.max_statement => {
                    self.add(Value { is_further_document, ..value })?;
                }
                Scanned::Graph(value) => self.long_graph(value)?,
            }
        }
        Ok(())
    }

    /// Goes back to the first item of the graph, and reads on from there.
    fn long_graph(&mut self, Value { mut text, line, graph_start, .. }: Value) -> Result<()> {
        let mut items = text.split_off(graph_start.unwrap_or_default());
        (self.line, self.offset) = (line + lines::count_ends(&text), self.offset - items.len() as u64);
        items.extend_from_slice(&self.buffer[self.at..]);
        (self.buffer, self.at) = (items, 0);
        if self.items(Some(text.into()))? && !self.eat(b'}') {
            let reason = "in a document that is longer than ingest.max_statement, @graph must be the last member";
            let (refused, start) = (Refused::new(self.line, reason, &self.buffer[self.at..]), self.offset);
            self.lose_rest(refused, start)?;
        }
        Ok(())
    }

    /// Takes the items of an array that is open; false if the text ends in it.
    fn items(&mut self, graph_head: Option<Arc<[u8]>>) -> Result<bool> {
        self.end_chunk()?;
        self.chunk.graph_head = graph_head;
        let mut is_first = true;
        let is_closed = loop {
            let commas = std::iter::from_fn(|| self.eat(b',').then_some(())).count();
            let is_closed = self.eat(b']');
            if commas != usize::from(!std::mem::take(&mut is_first) && !is_closed)
                && (is_closed || self.peek().is_some())
            {
                self.slip()?;
            }
            if is_closed || self.peek().is_none() {
                if !is_closed {
                    self.lose_rest(Refused::new(self.line, "the text ends inside a JSON array", b""), self.offset)?;
                }
                break is_closed;
            }
            let start = self.offset;
            match self.scan(false) {
                Scanned::Whole(value) if is_comment(&value.text) => self.slip()?,
                Scanned::Whole(value) | Scanned::Graph(value) => self.add(Value { is_item: true, ..value })?,
                Scanned::Refused(refused) => self.refuse(Part::Rejected(refused))?,
                Scanned::Unfinished(refused) => break self.lose_rest(refused, start).map(|()| false)?,
            }
        };
        self.end_chunk()?;
        self.chunk.graph_head = None;
        Ok(is_closed)
    }

    fn slip(&mut self) -> Result<()> {
        if self.options.strict {
            return self.refuse(Part::Rejected(Refused::new(self.line, Mend::Json.refusal(), &self.buffer[self.at..])));
        }
        self.chunk.slips += 1;
        Ok(())
    }

    fn add(&mut self, value: Value) -> Result<()> {
        self.chunk_bytes += value.text.len();
        self.chunk.values.push(value);
        if self.chunk_bytes >= CHUNK_BYTES { self.end_chunk() } else { Ok(()) }
    }

    fn refuse(&mut self, part: Part) -> Result<()> {
        self.end_chunk().and_then(|()| (self.emit)(part))
    }

    /// Gives up on all from the offset `start` on.
    fn lose_rest(&mut self, refused: Refused, start: u64) -> Result<()> {
        while self.fill() {
            self.advance(self.buffer.len() - self.at);
        }
        // Where the file could not be read, that is the error to report.
        match self.failure {
            Some(_) => Ok(()),
            None => self.refuse(Part::Lost(refused, parts::percent(self.offset - start, self.offset))),
        }
    }

    fn end_chunk(&mut self) -> Result<()> {
        if self.chunk.values.is_empty() && self.chunk.slips == 0 {
            return Ok(());
        }
        let next =
            Chunk { number: self.chunk.number + 1, graph_head: self.chunk.graph_head.clone(), ..Chunk::default() };
        self.chunk_bytes = 0;
        (self.emit)(Part::Json(std::mem::replace(&mut self.chunk, next)))
    }
}

fn is_comment(text: &[u8]) -> bool {
    text.starts_with(b"/") && mend::mended(text).is_some_and(|rest| rest.trim_ascii().is_empty())
}

fn is_after_graph_key(text: &[u8]) -> bool {
    text.trim_ascii_end().strip_suffix(b":").is_some_and(|text| text.trim_ascii_end().ends_with(b"\"@graph\""))
}
