//! Reading Turtle and TriG, a statement at a time.

mod chunks;
mod cutter;
mod parser;
mod salvage;
pub(super) mod tokens;

use std::borrow::Cow;

use quadmill_streaming::{Result, lines};

use self::chunks::mended_directive;
pub use self::chunks::{Chunk, cut};
use self::cutter::{Cut, End, Fault};
use self::parser::{Parser, SyntaxError};
use self::salvage::Salvage;
use super::labels::Labels;
use super::mend::{self, Mend};
use super::{Handler, Reader, Syntax};

/// A statement with more triples is parsed twice, rather than held until it is known to be valid.
const HELD_TRIPLES: usize = 10_000;

/// The graph block that the next statement stands in.
#[derive(Clone, Copy, PartialEq)]
enum Block {
    None,
    Open,
    BadName { line: u64 },
}

/// Why a cut gave no statement.
struct Failure {
    error: SyntaxError,
    may_be_salvaged: bool,
}

impl Reader {
    pub(super) fn read_turtle(&mut self, chunk: &Chunk, handler: &mut dyn Handler) -> Result<()> {
        self.labels = Labels::of_chunk(chunk.number);
        self.labels.note_written(&chunk.text);
        let (mut parser, mut block) = (Parser::new(self.options.strict, chunk.prologue.as_deref()), Block::None);
        if let Some((cut, head)) = &chunk.open_graph {
            // The chunk that has the head itself reports what is wrong with it.
            self.labels.note_written(head);
            let head = mend::to_utf8(head);
            let is_valid = cut.fault.is_none() && parser.check(head.as_bytes()).is_ok();
            block = if is_valid { Block::Open } else { Block::BadName { line: cut.line } };
            parser.graph_head = if is_valid { head.as_bytes().to_vec() } else { Vec::new() };
        }
        for (cut, range) in &chunk.cuts {
            block = self.read_cut(*cut, &chunk.text[range.clone()], block, &mut parser, handler)?;
        }
        Ok(())
    }

    /// Gives the block that the cut leaves open.
    fn read_cut(
        &mut self,
        cut: Cut,
        bytes: &[u8],
        mut block: Block,
        parser: &mut Parser,
        handler: &mut dyn Handler,
    ) -> Result<Block> {
        if cut.end == End::GraphOpens && block != Block::None {
            self.reject(cut.line, "the graph before this one is not closed", bytes, handler)?;
            (block, parser.graph_head) = (Block::None, Vec::new());
            parser.restart();
        }
        let text = mend::to_utf8(bytes);
        let failing = |message: String, may_be_salvaged| {
            Some(Failure { error: SyntaxError { offset: 0, message }, may_be_salvaged })
        };
        let failure = match (cut.fault, block) {
            (Some(Fault::TooLong), _) => failing(self.options.too_long("statement"), false),
            (_, Block::BadName { line }) => failing(format!("its graph, on line {line}, has no valid name"), false),
            (Some(Fault::TooDeep(reason) | Fault::Unending(reason)), _) => failing(reason.to_owned(), false),
            (Some(Fault::Slip(reason)), _) => failing(reason.to_owned(), true),
            _ if self.options.strict && matches!(text, Cow::Owned(_)) => failing(Mend::LegacyBytes.refusal(), false),
            (None, _) => self.parse_cut(cut, &text, parser, handler)?,
        };
        let has_failed = failure.is_some();
        if let Some(Failure { error, may_be_salvaged }) = failure {
            let may_be_salvaged = may_be_salvaged && !self.options.strict && cut.end != End::GraphOpens;
            if !(may_be_salvaged && self.salvage(cut, &text, parser, handler)?) {
                let line = cut.line + lines::count_ends(&text.as_bytes()[..error.offset.min(text.len())]);
                self.reject(line, &error.message, bytes, handler)?;
            }
        }
        if matches!(text, Cow::Owned(_)) && !self.options.strict {
            handler.mended(Mend::LegacyBytes, 1);
        }
        match cut.end {
            End::GraphOpens if has_failed => block = Block::BadName { line: cut.line },
            End::GraphOpens => (block, parser.graph_head) = (Block::Open, text.as_bytes().to_vec()),
            End::GraphCloses => (block, parser.graph_head) = (Block::None, Vec::new()),
            End::Dot | End::Directive | End::File => {}
        }
        if has_failed && cut.end == End::GraphCloses {
            parser.restart();
        }
        Ok(block)
    }

    fn parse_cut(
        &mut self,
        cut: Cut,
        text: &str,
        parser: &mut Parser,
        handler: &mut dyn Handler,
    ) -> Result<Option<Failure>> {
        let failure = |error| Failure { error, may_be_salvaged: true };
        let missing_dot = |message: &str| SyntaxError { offset: text.trim_end().len(), message: message.to_owned() };
        let rewritten = match mended_directive(cut, text) {
            Some(_) if self.options.strict => return Ok(Some(failure(missing_dot(&Mend::Punctuation.refusal())))),
            Some(directive) => {
                handler.mended(Mend::Punctuation, 1);
                Some(directive)
            }
            None if cut.end == End::Directive && !cut.may_declare => {
                return Ok(Some(failure(missing_dot("the final dot is missing"))));
            }
            None if self.document.syntax == Syntax::PrefixedNQuads => as_trig(text),
            None => None,
        };
        let parsed = self.parse(rewritten.as_deref().unwrap_or(text), cut, parser, handler)?;
        Ok(parsed.err().map(failure))
    }

    /// Hands on all the triples of a statement, or none.
    fn parse(
        &mut self,
        text: &str,
        cut: Cut,
        parser: &mut Parser,
        handler: &mut dyn Handler,
    ) -> Result<Result<(), SyntaxError>> {
        let (mut held, mut is_too_many) = (Vec::new(), false);
        parser.feed(text.as_bytes(), cut.end == End::File);
        loop {
            match parser.next() {
                Err(error) => return Ok(Err(error)),
                Ok(None) => break,
                Ok(Some(_)) if held.len() == HELD_TRIPLES => is_too_many = true,
                Ok(Some(quad)) => held.push(quad),
            }
        }
        if is_too_many {
            held.clear();
            parser.restart();
            parser.feed(text.as_bytes(), cut.end == End::File);
        }
        let again = std::iter::from_fn(|| is_too_many.then(|| parser.next().ok().flatten()).flatten());
        for mut quad in held.into_iter().chain(again) {
            if salvage::turn_round(&mut quad) {
                let raw = self.raw(&quad);
                self.accept_at(&raw, cut.line, handler)?;
            } else {
                self.reject(cut.line, "the subject is a literal", text.as_bytes(), handler)?;
            }
        }
        Ok(Ok(()))
    }

    /// Hands on what is sound of a statement and rejects the rest; false if nothing is sound.
    fn salvage(&mut self, cut: Cut, text: &str, parser: &mut Parser, handler: &mut dyn Handler) -> Result<bool> {
        // A graph that is never closed is an error of its own, which no statement mends.
        if cut.end == End::File && text.is_empty() {
            return Ok(false);
        }
        let mut salvage = Salvage::new(text, parser);
        let Some(statement) = salvage.statement() else { return Ok(false) };
        let Salvage { losses, mends, .. } = salvage;
        if self.parse(&statement, Cut { end: End::Dot, ..cut }, parser, handler)?.is_err() {
            return Ok(false);
        }
        mends.iter().for_each(|mend| handler.mended(mend, 1));
        let (mut line, mut counted) = (cut.line, 0);
        for loss in losses {
            let offset = salvage::offset_in(text, loss.text).max(counted);
            line += lines::count_ends(&text.as_bytes()[std::mem::replace(&mut counted, offset)..offset]);
            self.reject(line, &loss.reason, loss.text.as_bytes(), handler)?;
        }
        Ok(true)
    }
}

/// A triple with a graph name after it, as TriG writes it.
fn as_trig(statement: &str) -> Option<String> {
    let tokens = tokens::of(statement.strip_suffix('.')?);
    let terms = tokens::is_quad(&tokens).then(|| Vec::from_iter(tokens.iter().map(|token| token.text)))?;
    Some(format!("{} {{ {} }}", terms[3], terms[..3].join(" ")))
}
