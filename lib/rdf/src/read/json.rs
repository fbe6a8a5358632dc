//! Reading JSON-LD: a document, the items of an array, or a document on each line.

pub mod contexts;
mod cutter;
mod dots;
mod mend;
mod nesting;
mod parser;
mod schema_org;

use std::borrow::Cow;

use oxrdf::{Literal, Quad, Term};
use quadmill_streaming::{Id, Result};

pub use self::cutter::{Chunk, cut};
use self::cutter::{Value, cut_graph};
pub use self::nesting::is_one_value;
use self::parser::{Failure, Parser};
use super::labels::Labels;
use super::mend::{Mend, Mends, to_utf8};
use super::parts::{Part, Refused};
use super::{Handler, Note, Reader, iri};

impl Reader {
    pub(super) fn read_json_chunk(&mut self, chunk: &Chunk, handler: &mut dyn Handler) -> Result<()> {
        self.labels = Labels::of_chunk(chunk.number);
        self.read_values(chunk, handler)
    }

    /// A line is a document of its own. A task may not know the line's number, so its text names its blank nodes.
    pub(super) fn read_json_line(&mut self, text: &[u8], line: u64, handler: &mut dyn Handler) -> Result<()> {
        if text.len() > self.options.max_statement {
            return self.reject(line, &self.options.too_long("line"), &text[..self.options.max_statement], handler);
        }
        self.apart(text, |reader| reader.read_json_text(text, line, handler))
    }

    /// Reads JSON that is only a part of the file, and starts on `line`.
    pub(super) fn read_json_text(&mut self, mut text: &[u8], line: u64, handler: &mut dyn Handler) -> Result<()> {
        cut(&self.options.clone(), &mut text, line, &mut |part| self.read_json_part(part, handler))
    }

    fn read_json_part(&mut self, part: Part, handler: &mut dyn Handler) -> Result<()> {
        match part {
            Part::Json(chunk) => self.read_values(&Chunk { is_whole_file: false, ..chunk }, handler),
            Part::Lost(refused, _) => self.read_part(Part::Rejected(refused), handler),
            part => self.read_part(part, handler),
        }
    }

    /// Reads a document whose blank nodes are not those of the others in its file.
    fn apart(&mut self, text: &[u8], read: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let (scope, labels) = (self.scoper.scope, std::mem::take(&mut self.labels));
        self.scoper.scope = scope.and(Id::of(text));
        let result = read(self);
        (self.scoper.scope, self.labels) = (scope, labels);
        result
    }

    fn read_values(&mut self, chunk: &Chunk, handler: &mut dyn Handler) -> Result<()> {
        if chunk.slips > 0 {
            handler.mended(Mend::Json, chunk.slips);
        }
        // A context is costly, so the nodes of a graph are tried together first.
        if let Some(head) = chunk.graph_head.as_deref().filter(|_| chunk.values.len() > 1) {
            let nodes = Vec::from_iter(chunk.values.iter().map(|value| &value.text[..])).join(&b","[..]);
            match self.read_value(&[head, &nodes, b"]}"].concat(), chunk.values[0].line, handler)? {
                Some(failure) if failure.missing_contexts.is_empty() => {}
                Some(failure) => return self.reject_value(failure, &chunk.values[0], false, handler),
                None => return Ok(()),
            }
        }
        for value in &chunk.values {
            let text: Cow<'_, [u8]> = match &chunk.graph_head {
                Some(head) => [head, &value.text[..], b"]}"].concat().into(),
                // An item that has only a `@graph` is a graph without a name, and a whole document is not.
                None if value.is_item => [b"[", &value.text[..], b"]"].concat().into(),
                None => value.text[..].into(),
            };
            let mut read = |reader: &mut Self| match reader.read_value(&text, value.line, handler)? {
                Some(failure) if chunk.graph_head.is_some() => {
                    reader.reject_value(Failure { line: 0, ..failure }, value, false, handler)
                }
                Some(failure) if failure.missing_contexts.is_empty() && reader.read_nodes(value, handler)? => Ok(()),
                Some(failure) => reader.reject_value(failure, value, chunk.is_whole_file, handler),
                None => Ok(()),
            };
            if value.is_further_document { self.apart(&value.text, read) } else { read(self) }?;
        }
        Ok(())
    }

    /// Reads each node of a document's `@graph` alone; false if the document is not of that form.
    fn read_nodes(&mut self, value: &Value, handler: &mut dyn Handler) -> Result<bool> {
        let head = value.graph_start.map(|start| &value.text[..start]).filter(|_| !self.options.strict);
        let is_sound = |head: &&[u8]| self.parser().parse(&[head, &b"]}"[..]].concat(), true).is_ok();
        let Some(parts) = head.filter(is_sound).and_then(|_| cut_graph(&self.options, value)) else { return Ok(false) };
        parts.into_iter().try_for_each(|part| self.read_json_part(part, handler)).map(|()| true)
    }

    fn reject_value(&mut self, failure: Failure, value: &Value, is_all: bool, handler: &mut dyn Handler) -> Result<()> {
        failure.missing_contexts.into_iter().for_each(|url| handler.note(&self.document, Note::MissingContext(url)));
        let refused = Refused::new(value.line + failure.line, failure.reason, &value.text);
        self.read_part(if is_all { Part::Lost(refused, Some(100)) } else { Part::Rejected(refused) }, handler)
    }

    fn parser(&self) -> Parser<'_> {
        Parser { contexts: &self.options.contexts, base: &self.speller.base, is_base_fixed: self.speller.is_base_fixed }
    }

    /// Hands on the statements of a document, or gives the error that makes it none.
    fn read_value(&mut self, bytes: &[u8], line: u64, handler: &mut dyn Handler) -> Result<Option<Failure>> {
        let (mut text, mut mends, strict) = (Cow::from(bytes), Mends::default(), self.options.strict);
        if !strict && let Cow::Owned(decoded) = to_utf8(bytes) {
            text = decoded.into_bytes().into();
            mends.add(Mend::LegacyBytes);
        }
        // Unless it is lenient, the library drops a statement with an invalid term without a word.
        let mut parsed = self.parser().parse(&text, true);
        if !strict
            && parsed.as_ref().is_err_and(|failure| failure.is_in_json)
            && let Some(mended) = mend::mended(&text)
        {
            mends.add(Mend::Json);
            (parsed, text) = (self.parser().parse(&mended, true), mended.into());
        }
        // A lenient library also keeps what is nested under a key that is not mapped, and lets some errors pass.
        let has_unmapped_node = parsed.iter().flatten().any(|quad| !is_mapped(quad) && !quad.object.is_literal());
        let by_standard = (parsed.is_ok() && (strict || has_unmapped_node)).then(|| self.parser().parse(&text, false));
        let (quads, by_standard) = match (parsed, by_standard.transpose()) {
            (Err(failure), _) | (_, Err(failure)) => return Ok(Some(failure)),
            (Ok(quads), Ok(by_standard)) => (quads, by_standard.filter(|_| has_unmapped_node)),
        };
        mends.iter().for_each(|mend| handler.mended(mend, 1));
        self.labels.note_written(&text);
        for quad in quads {
            if !is_mapped(&quad) {
                self.found.first_unmapped_key.get_or_insert_with(|| quad.predicate.as_str().to_owned());
                handler.note(&self.document, Note::UnmappedKey(quad.predicate.into_string()));
            } else if has_unmapped_node {
                self.leave_out_if_invalid(&quad, line, handler)?;
            } else {
                self.accept_json(quad, line, handler)?;
            }
        }
        by_standard.into_iter().flatten().try_for_each(|quad| self.accept_json(quad, line, handler)).map(|()| None)
    }

    fn accept_json(&mut self, mut quad: Quad, line: u64, handler: &mut dyn Handler) -> Result<()> {
        // JSON-LD 1.1 has no way to RDF for a direction but through options.
        if let Term::Literal(literal) = &quad.object
            && let (Some(language), Some(_)) = (literal.language(), literal.direction())
        {
            quad.object = Literal::new_language_tagged_literal_unchecked(literal.value(), language).into();
        }
        let raw = self.raw(&quad);
        handler.at_line(line);
        match self.accept(&raw, Mends::default(), handler)? {
            // The standard leaves such a statement out, and calls the document valid.
            Some(reason) if self.options.strict => self.leave_out(line, &reason, raw.to_string().as_bytes(), handler),
            Some(reason) => self.reject(line, &reason, raw.to_string().as_bytes(), handler),
            None => Ok(()),
        }
    }

    /// Reports a statement that the library drops when it keeps to the standard.
    fn leave_out_if_invalid(&mut self, quad: &Quad, line: u64, handler: &mut dyn Handler) -> Result<()> {
        let (raw, mut mends) = (self.raw(quad), Mends::default());
        let reason = self.speller.spell(&raw, &mut mends).err().or_else(|| mends.iter().next().map(Mend::refusal));
        reason.map_or(Ok(()), |reason| self.leave_out(line, &reason, raw.to_string().as_bytes(), handler))
    }
}

/// Whether the context has made an IRI of the key.
fn is_mapped(quad: &Quad) -> bool {
    iri::scheme_len(quad.predicate.as_str()).is_some()
}
