//! Reading N-Quads and N-Triples, a line at a time: by the fast path, else the library, else the forgiving parser.

use std::borrow::Cow;

use quadmill_streaming::{Result, lines};

use super::mend::{self, Mend, Mends};
use super::spell::{RawQuad, RawTerm};
use super::{Handler, MOST_TRIPLE_NESTING, Reader, Syntax, fast, loose};

impl Reader {
    /// Reads whole lines, the first of which has the number `line`.
    pub fn read_lines(&mut self, mut text: &[u8], mut line: u64, handler: &mut dyn Handler) -> Result<()> {
        if self.document.syntax == Syntax::JsonLdLines {
            return (line..)
                .zip(lines::text(text))
                .try_for_each(|(line, text)| self.read_json_line(text, line, handler));
        }
        let (takes_graphs, limit) = (self.document.syntax != Syntax::NTriples, self.options.max_statement);
        let mut odd_line_ends = 0;
        while !text.is_empty() {
            let len = match fast::statement(text) {
                Some((terms, len)) if len <= limit && (takes_graphs || terms.graph.is_none()) => {
                    handler.quad(self.scoper.quad(terms))?;
                    self.found.has_statements = true;
                    len
                }
                _ => {
                    let (statement, _) = lines::split_first(text);
                    if let Some(reason) = self.read_slowly(statement, handler)? {
                        // What follows the limit in an overlong line depends on how it was read.
                        self.reject(line, &reason, &statement[..statement.len().min(limit)], handler)?;
                    }
                    statement.len()
                }
            };
            text = match &text[len..] {
                [b'\n', rest @ ..] => rest,
                [b'\r', b'\n', rest @ ..] | [_, rest @ ..] => {
                    odd_line_ends += 1;
                    rest
                }
                [] => {
                    handler.mended(Mend::NoFinalLineEnd, 1);
                    &[]
                }
            };
            line += 1;
        }
        if odd_line_ends > 0 {
            handler.mended(Mend::LineEnd, odd_line_ends);
        }
        Ok(())
    }

    /// Gives the reason if the line is refused.
    #[cold]
    pub(super) fn read_slowly(&mut self, line: &[u8], handler: &mut dyn Handler) -> Result<Option<String>> {
        if line.len() > self.options.max_statement {
            return Ok(Some(self.options.too_long("statement")));
        }
        if is_version(line) {
            return Ok(None);
        }
        let quads = match by_library(line) {
            Ok(quads) => quads,
            Err(reason) if self.options.strict => return Ok(Some(reason)),
            Err(_) => return self.read_loosely(line, handler),
        };
        let borrow =
            |quad| RawQuad::of(quad, &|iri| RawTerm::Iri(iri.into()), &mut |label| RawTerm::Blank(label.into()));
        self.accept_all(&quads.iter().map(borrow).collect::<Vec<_>>(), Mends::default(), handler)
    }

    pub(super) fn read_loosely(&mut self, line: &[u8], handler: &mut dyn Handler) -> Result<Option<String>> {
        let (text, mut mends) = (mend::to_utf8(line), Mends::default());
        if matches!(text, Cow::Owned(_)) {
            mends.add(Mend::LegacyBytes);
        }
        match loose::statements(&text, &mut mends) {
            Ok(statements) => self.accept_all(&statements, mends, handler),
            Err(reason) => Ok(Some(reason)),
        }
    }

    fn accept_all(&mut self, quads: &[RawQuad<'_>], mends: Mends, handler: &mut dyn Handler) -> Result<Option<String>> {
        let mut refusal = None;
        for quad in quads {
            let mut mends = mends;
            if self.document.syntax == Syntax::NTriples && quad.graph.is_some() {
                if self.options.strict {
                    return Ok(Some("N-Triples has no graph names; name the file .nq".into()));
                }
                mends.add(Mend::Layout);
            }
            refusal = refusal.or(self.accept(quad, mends, handler)?);
        }
        Ok(refusal)
    }
}

/// Whether the line is the directive `VERSION "1.2"`, with any version.
pub fn is_version(line: &[u8]) -> bool {
    let quoted =
        line.trim_ascii_start().strip_prefix(b"VERSION").and_then(|rest| rest.trim_ascii().strip_prefix(b"\""));
    let after = quoted.and_then(|rest| Some(rest[lines::find(b'"', rest)? + 1..].trim_ascii()));
    after.is_some_and(|after| after.is_empty() || after.starts_with(b"#"))
}

/// Whether the text may hold triple terms that are nested past the limit. Brackets in literals count too.
pub fn nests_too_deeply(text: &[u8]) -> bool {
    let mut depth = 0usize;
    text.windows(3).any(|three| {
        depth = match three {
            b"<<(" => depth + 1,
            b")>>" => depth.saturating_sub(1),
            _ => depth,
        };
        depth > MOST_TRIPLE_NESTING
    })
}

/// The library gets one line at a time, because on a stream an unclosed quote swallows good lines.
pub fn by_library(line: &[u8]) -> Result<Vec<oxrdf::Quad>, String> {
    // A triple term holds no literal but at its end, so its depth shows before the first quote.
    if nests_too_deeply(&line[..lines::find(b'"', line).unwrap_or(line.len())]) {
        return Err(loose::TOO_DEEP.to_owned());
    }
    let quads: Result<_, _> = oxttl::NQuadsParser::new().for_slice(line).collect();
    quads.map_err(|cause| format!("{:.300} (column {})", cause.message(), cause.location().start.column + 1))
}
