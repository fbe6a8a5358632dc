//! A forgiving parser for lines of N-Quads that the library has refused.
//!
//! It never guesses where a term or a statement ends: an unclosed bracket or quote, or a missing dot, is an error.

use std::borrow::Cow;

use quadmill_streaming::Id;

use super::MOST_TRIPLE_NESTING;
use super::mend::{Mend, Mends};
use super::spell::{RawQuad, RawTerm};

const BYTE_ORDER_MARK: char = '\u{feff}';
const REIFIES: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#reifies";
pub const TOO_DEEP: &str = "triple terms are nested too deeply";

/// The statements on `line`. There may be several, where files without a final line end were concatenated.
pub fn statements<'a>(line: &'a str, mends: &mut Mends) -> Result<Vec<RawQuad<'a>>, String> {
    let mut parser = Parser { rest: line, mends, reifications: Vec::new(), depth: 0 };
    let mut statements = Vec::new();
    while !parser.at_end() {
        if !statements.is_empty() {
            parser.mends.add(Mend::Layout);
        }
        let statement = parser.statement()?;
        let reifications = parser.reifications.drain(..);
        statements.extend(reifications.map(|triple| RawQuad { triple, graph: statement.graph.clone() }));
        statements.push(statement);
    }
    Ok(statements)
}

/// What the text between the quotes of a literal, or between the brackets of an IRI, stands for.
pub fn unescaped<'a>(text: &'a str, in_literal: bool, mends: &mut Mends) -> Result<Cow<'a, str>, String> {
    Parser { rest: "", mends, reifications: Vec::new(), depth: 0 }.unescaped(text, in_literal)
}

struct Parser<'a, 'm> {
    rest: &'a str,
    mends: &'m mut Mends,
    /// What the quoted triples of the current statement stand for.
    reifications: Vec<[RawTerm<'a>; 3]>,
    /// How many triple terms are open.
    depth: usize,
}

impl<'a> Parser<'a, '_> {
    fn at_end(&mut self) -> bool {
        if self.eat("\u{feff}") {
            self.mends.add(Mend::ByteOrderMark);
        }
        self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == BYTE_ORDER_MARK);
        // 0x1A is the end-of-file mark of DOS.
        self.rest.is_empty() || self.rest.starts_with('#') || self.rest == "\x1a"
    }

    fn eat(&mut self, start: &str) -> bool {
        self.rest.strip_prefix(start).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, len: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(len);
        taken
    }

    fn statement(&mut self) -> Result<RawQuad<'a>, String> {
        let triple = [self.term("subject")?, self.term("predicate")?, self.term("object")?];
        let has_graph = !self.at_end() && !self.rest.starts_with('.');
        let graph = if has_graph { Some(self.term("graph name or the final dot")?) } else { None };
        match self.at_end() {
            true => Err("the final dot is missing".into()),
            false if self.eat(".") => Ok(RawQuad { triple, graph }),
            false => Err(self.unexpected("final dot")),
        }
    }

    fn unexpected(&self, expected: &str) -> String {
        format!("expected the {expected}, found {:?}", self.rest.chars().take(20).collect::<String>())
    }

    fn term(&mut self, role: &str) -> Result<RawTerm<'a>, String> {
        if self.at_end() {
            Err(format!("the line ends before the {role}"))
        } else if self.eat("<<(") {
            self.triple_term(")>>")
        } else if self.eat("<<") {
            self.quoted_triple()
        } else if self.eat("<") {
            self.iri()
        } else if self.eat("\"") {
            self.literal()
        } else if self.eat("_:") {
            let word = self.rest.split(|c| self.ends_word(c) || c == '"').next().unwrap_or_default();
            match self.take(word.strip_suffix('.').filter(|_| self.is_last(word)).unwrap_or(word).len()) {
                "" => Err("a blank node has no label".into()),
                label => Ok(RawTerm::Blank(label.into())),
            }
        } else {
            Err(self.unexpected(role))
        }
    }

    fn triple_term(&mut self, end: &str) -> Result<RawTerm<'a>, String> {
        self.depth += 1;
        if self.depth > MOST_TRIPLE_NESTING {
            return Err(TOO_DEEP.to_owned());
        }
        let triple = [self.term("subject")?, self.term("predicate")?, self.term("object")?];
        self.depth -= 1;
        if self.at_end() || !self.eat(end) {
            return Err("a triple term is not closed".into());
        }
        Ok(RawTerm::Triple(Box::new(triple)))
    }

    /// RDF 1.2 says with a blank node what RDF-star said with a quoted triple. Equal triples get the same node.
    fn quoted_triple(&mut self) -> Result<RawTerm<'a>, String> {
        let triple = self.triple_term(">>")?;
        let reifier = RawTerm::Blank(format!("r{}", Id::of(triple.to_string().as_bytes())).into());
        self.mends.add(Mend::QuotedTriple);
        self.reifications.push([reifier.clone(), RawTerm::Iri(REIFIES.into()), triple]);
        Ok(reifier)
    }

    /// Whether a label or a language tag ends before this character.
    fn ends_word(&self, next: char) -> bool {
        next.is_whitespace() || next == '<' || self.depth > 0 && matches!(next, ')' | '>')
    }

    fn is_last(&self, word: &str) -> bool {
        self.rest[word.len()..].trim_start().chars().next().is_none_or(|next| next == '#')
    }

    fn iri(&mut self) -> Result<RawTerm<'a>, String> {
        // A `>` inside the IRI is told from the closing one by what follows it.
        let closes = |&(at, _): &(usize, &str)| {
            let after = &self.rest[at + 1..];
            after.is_empty()
                || after.starts_with(|c: char| c.is_whitespace() || "<\".".contains(c))
                || after.starts_with("_:")
                || self.depth > 0 && after.starts_with([')', '>'])
        };
        let end = self.rest.match_indices('>').find(closes).map(|(at, _)| at);
        let text = end.map(|end| self.take(end)).filter(|text| !runs_into_next_term(text));
        let text = text.ok_or("an IRI is not closed")?;
        self.eat(">");
        Ok(RawTerm::Iri(self.unescaped(text, false)?))
    }

    fn literal(&mut self) -> Result<RawTerm<'a>, String> {
        let mut escaped = false;
        let end = self.rest.bytes().position(|byte| {
            let closes = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        });
        let text = self.take(end.ok_or("a literal is not closed")?);
        self.eat("\"");
        let (value, mut language, mut datatype) = (self.unescaped(text, true)?, None, None);
        if self.eat("@") {
            let tag =
                self.take(self.rest.find(|c| self.ends_word(c) || c == '.' || c == '^').unwrap_or(self.rest.len()));
            if tag.is_empty() {
                self.mends.add(Mend::LanguageTag);
            }
            language = Some(tag.into());
        } else if self.eat("^^<") {
            datatype = Some(Box::new(self.iri()?));
        }
        Ok(RawTerm::Literal { value, language, datatype })
    }

    /// A backslash that starts no escape stands for itself, as in `C:\data`.
    fn unescaped(&mut self, mut text: &'a str, in_literal: bool) -> Result<Cow<'a, str>, String> {
        if !text.contains('\\') {
            return Ok(text.into());
        }
        let mut value = String::new();
        while let Some((before, escape)) = text.split_once('\\') {
            value.push_str(before);
            let short = escape.chars().next().and_then(|c| "tbnrf\"'\\".find(c)).filter(|_| in_literal);
            let character;
            (character, text) = if let Some(index) = short {
                (char::from(b"\t\x08\n\r\x0c\"'\\"[index]), &escape[1..])
            } else if let Some(after) = escape.strip_prefix('"') {
                // DBpedia escapes a quote in an IRI as it would in a literal.
                self.mends.add(Mend::Escape);
                ('"', after)
            } else if let Some((code, after)) = code_point(escape) {
                self.character(code, after)?
            } else {
                self.mends.add(Mend::Escape);
                ('\\', escape)
            };
            value.push(character);
        }
        Ok((value + text).into())
    }

    /// Java and JavaScript write a character beyond U+FFFF as two escapes.
    fn character(&mut self, code: u32, after: &'a str) -> Result<(char, &'a str), String> {
        if let (0xd800..0xdc00, Some((low @ 0xdc00..0xe000, after))) =
            (code, after.strip_prefix('\\').and_then(code_point))
        {
            self.mends.add(Mend::Escape);
            return self.character(0x1_0000 + ((code - 0xd800) << 10) + (low - 0xdc00), after);
        }
        Ok((char::from_u32(code).ok_or_else(|| format!("the escape of U+{code:04X} is no character"))?, after))
    }
}

/// Whether the text between `<` and `>` must be more than one term.
pub fn runs_into_next_term(iri: &str) -> bool {
    [" <", "\t<", "\"^^<"].iter().any(|start| iri.contains(start)) || iri.starts_with('<')
}

fn code_point(escape: &str) -> Option<(u32, &str)> {
    let len = match escape.as_bytes().first()? {
        b'u' => 4,
        b'U' => 8,
        _ => return None,
    };
    let digits = escape.get(1..=len).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
    Some((u32::from_str_radix(digits, 16).ok()?, &escape[len + 1..]))
}
