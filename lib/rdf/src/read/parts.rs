//! The parts of a document, each of which can be parsed without the others.
//!
//! Where a document is cut depends on nothing but its text, so results do not depend on the number of threads.

use std::io::{self, Read};

use quadmill_streaming::blocks::{Block, LineBlocks};
use quadmill_streaming::{Error, ErrorKind, Result, lines};

use super::{Document, Handler, Note, Options, Reader, Syntax, hdt, json, turtle, xml};

/// A chunk of statements or records ends once it has this much text.
pub const CHUNK_BYTES: usize = 256 << 10;
/// How much of a refused text is kept, to show in `rejects`.
pub const SHOWN_BYTES: usize = 4096;

pub enum Part {
    Lines {
        text: Vec<u8>,
        line: u64,
    },
    Turtle(turtle::Chunk),
    Xml(xml::Chunk),
    Json(json::Chunk),
    Page(Vec<u8>),
    Hdt(hdt::Chunk),
    Rejected(Refused),
    /// The same, where the document is valid all the same.
    LeftOut(Refused),
    /// The same, where the rest of the document goes with it. That is so many percent, if it is known.
    Lost(Refused, Option<u64>),
    /// The document could not be read past this text.
    BrokeOff {
        line: u64,
        tail: Vec<u8>,
        cause: io::Error,
    },
}

/// Text that is not worth parsing.
pub struct Refused {
    pub line: u64,
    pub reason: String,
    pub text: Vec<u8>,
}

impl Refused {
    pub fn new(line: u64, reason: impl Into<String>, text: &[u8]) -> Self {
        Self { line, reason: reason.into(), text: text[..text.len().min(SHOWN_BYTES)].to_vec() }
    }
}

/// Takes the next part.
pub type Emit<'a> = &'a mut dyn FnMut(Part) -> Result<()>;

/// The share that `lost` is of `all`, rounded up. Nothing if no byte is lost, as in a file that just ends too early.
pub fn percent(lost: u64, all: u64) -> Option<u64> {
    (lost > 0).then(|| (100 * lost).div_ceil(all.max(lost)))
}

impl Part {
    /// About the bytes of text that it stands for.
    pub fn weight(&self) -> usize {
        match self {
            Self::Lines { text, .. } | Self::Page(text) => text.len(),
            Self::Rejected(refused) | Self::LeftOut(refused) | Self::Lost(refused, _) => refused.text.len(),
            Self::Turtle(_) | Self::Xml(_) | Self::Json(_) | Self::Hdt(_) => CHUNK_BYTES,
            // It may end the run, and so must not wait for more.
            Self::BrokeOff { .. } => CHUNK_BYTES,
        }
    }
}

/// Cuts a document that is text.
pub fn cut(options: &Options, document: &Document, text: &mut dyn Read, emit: Emit<'_>) -> Result<()> {
    match document.syntax {
        Syntax::Turtle | Syntax::TriG | Syntax::PrefixedNQuads => turtle::cut(options, document, text, emit),
        Syntax::RdfXml => xml::cut(options, document, text, emit),
        Syntax::JsonLd => json::cut(options, text, 1, emit),
        Syntax::Html => cut_page(options, text, emit),
        _ => cut_lines(options, text, emit),
    }
}

fn cut_lines(options: &Options, text: &mut dyn Read, emit: Emit<'_>) -> Result<()> {
    let (mut blocks, mut block, mut line) = (LineBlocks::new(text, options.max_statement), Block::default(), 1);
    loop {
        match blocks.read(&mut block) {
            Ok(true) => emit(Part::Lines { text: block.to_vec(), line })?,
            Ok(false) => return Ok(()),
            Err(cause) => return emit(Part::BrokeOff { line, tail: block.to_vec(), cause }),
        }
        line += lines::count_ends(&block);
    }
}

fn cut_page(options: &Options, text: &mut dyn Read, emit: Emit<'_>) -> Result<()> {
    let mut page = Vec::new();
    let failure = text.take(options.max_statement as u64 + 1).read_to_end(&mut page).err();
    if page.len() > options.max_statement {
        return emit(Part::Lost(Refused::new(1, options.too_long("page"), &page), Some(100)));
    }
    let broke_off = failure.map(|cause| Part::BrokeOff { line: 1 + lines::count_ends(&page), tail: Vec::new(), cause });
    [Part::Page(page)].into_iter().chain(broke_off).try_for_each(emit)
}

impl Reader {
    pub(super) fn read_part(&mut self, part: Part, handler: &mut dyn Handler) -> Result<()> {
        match part {
            Part::Lines { text, line } => self.read_lines(&text, line, handler),
            Part::Turtle(chunk) => self.read_turtle(&chunk, handler),
            Part::Xml(chunk) => self.read_xml(&chunk, handler),
            Part::Json(chunk) => self.read_json_chunk(&chunk, handler),
            Part::Page(page) => self.read_page(&page, handler),
            Part::Hdt(chunk) => self.read_hdt(&chunk, handler),
            Part::Rejected(Refused { line, reason, text }) => self.reject(line, &reason, &text, handler),
            Part::LeftOut(Refused { line, reason, text }) => self.leave_out(line, &reason, &text, handler),
            Part::Lost(refused, percent) => self.lose(refused, percent, handler),
            Part::BrokeOff { line, tail, cause } => self.broke_off(line, &tail, &cause, handler),
        }
    }

    /// Reads all of a document that is text, and says so if it gives no statement.
    pub fn read_document(&mut self, mut text: &[u8], handler: &mut dyn Handler) -> Result<()> {
        let (options, document) = (self.options.clone(), self.document.clone());
        match document.syntax {
            syntax if syntax.is_line_based() => self.read_lines(text, 1, handler)?,
            Syntax::Html if text.len() <= options.max_statement => self.read_page(text, handler)?,
            _ => cut(&options, &document, &mut text, &mut |part| self.read_part(part, handler))?,
        }
        let found = std::mem::take(&mut self.found);
        let note = match (found.first_reject, found.first_unmapped_key) {
            _ if found.has_statements || found.has_lost_the_rest => return Ok(()),
            (Some((line, reason)), _) => Note::Lost { line, reason, percent: Some(100) },
            (None, Some(key)) => Note::Empty(format!("no JSON-LD context maps its keys, such as {key:.60?}, to IRIs")),
            _ if document.syntax == Syntax::Html => Note::Empty("it has no JSON-LD, microdata or RDFa".to_owned()),
            _ => Note::Empty(format!("it is {} without a statement", document.syntax.name())),
        };
        handler.note(&document, note);
        Ok(())
    }

    pub(super) fn lose(&mut self, refused: Refused, percent: Option<u64>, handler: &mut dyn Handler) -> Result<()> {
        let Refused { line, reason, text } = refused;
        let loss = if percent.is_some() { "; the rest of the file is not read" } else { "" };
        self.reject(line, &format!("{reason}{loss}"), &text, handler)?;
        self.found.has_lost_the_rest = true;
        handler.note(&self.document, Note::Lost { line, reason, percent });
        Ok(())
    }

    /// Fails for a file that could not be read past `tail` on `line`, unless it is truncated and that is allowed.
    /// What a server once sent is no fault of the archive that has recorded it.
    pub fn broke_off(&mut self, line: u64, tail: &[u8], cause: &io::Error, handler: &mut dyn Handler) -> Result<()> {
        let advice = match cause.kind() {
            _ if self.document.url.is_some() => {
                return self.lose(Refused::new(line, cause.to_string(), tail), None, handler);
            }
            io::ErrorKind::UnexpectedEof if self.options.allow_truncated => {
                return self.lose(Refused::new(line, cause.to_string(), tail), None, handler);
            }
            io::ErrorKind::UnexpectedEof => " (--set ingest.allow_truncated=true reads what is there)",
            _ => "",
        };
        Err(Error::new(ErrorKind::Input, format!("cannot read {}: {cause}{advice}", self.document.path)))
    }
}
