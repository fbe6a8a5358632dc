//! Cutting Turtle and TriG into statements, so that a bad one costs only itself.
//!
//! The library's own recovery forgets which graph it was in, and lets an unclosed quote swallow good lines.

use quadmill_streaming::lines;

use crate::read::parts::SHOWN_BYTES;
use crate::read::{MOST_NESTING, MOST_TRIPLE_NESTING, loose};

/// The most bytes that one decision looks at: `VERSION` and what follows it.
const LOOKAHEAD: usize = 8;

/// What ended a statement.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Dot,
    /// It is a directive that has no dot, or it stands before one.
    Directive,
    GraphOpens,
    GraphCloses,
    File,
}

/// Why a statement must not go to the parser as it is.
#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    TooLong,
    TooDeep(&'static str),
    /// It concerns a part of the statement.
    Slip(&'static str),
    /// It has taken all that followed it in the file.
    Unending(&'static str),
}

/// One statement or directive, or the head or the last statement of a graph, without the comments before it.
#[derive(Clone, Copy)]
pub struct Cut {
    pub line: u64,
    pub end: End,
    pub fault: Option<Fault>,
    /// Whether it may change the prefixes or the base.
    pub may_declare: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Inside {
    #[default]
    Nothing,
    Comment,
    Iri,
    String(u8),
    LongString(u8),
}

/// What is known of the statement that is being scanned.
#[derive(Default)]
struct Statement {
    /// Where it starts in the cutter's text, and at which byte of the file.
    start: Option<(usize, u64)>,
    brackets: usize,
    triple_terms: usize,
    /// The open braces, in a syntax that has no graphs.
    braces: usize,
    has_braces: bool,
    is_directive: bool,
    /// Whether it is a directive whose IRI or version has been seen.
    is_complete: bool,
    may_declare: bool,
    fault: Option<Fault>,
    /// Line ends in the part of an overlong statement that was dropped.
    dropped_lines: u64,
}

#[derive(Default)]
pub struct Cutter {
    has_graphs: bool,
    limit: usize,
    text: Vec<u8>,
    /// Where the last cut ended in `text`, and how many lines lie before that.
    begin: usize,
    lines: u64,
    scanned: usize,
    inside: Inside,
    statement: Statement,
    /// The size of all the text so far, and the offset of the last cut in it.
    pub bytes: u64,
    pub last_start: u64,
}

impl Cutter {
    pub fn new(has_graphs: bool, limit: usize) -> Self {
        Self { has_graphs, limit, ..Self::default() }
    }

    /// Takes more text, once [`next`](Self::next) has given all it can.
    pub fn push(&mut self, more: &[u8]) {
        // The last byte stays, since some decisions look back at it and it may be half of a CRLF.
        let kept = self.scanned.saturating_sub(if self.text[..self.scanned].ends_with(b"\r\n") { 2 } else { 1 });
        let done = self.statement.start.map_or(kept.max(self.begin), |(start, _)| start);
        self.lines += lines::count_ends(&self.text[self.begin..done]);
        self.text.drain(..done);
        (self.begin, self.scanned) = (0, self.scanned - done);
        self.statement.start = self.statement.start.map(|(_, offset)| (0, offset));
        if self.scanned > self.limit.max(SHOWN_BYTES) + 2 {
            self.statement.fault = Some(Fault::TooLong);
            self.statement.dropped_lines += lines::count_ends(&self.text[SHOWN_BYTES..kept - done]);
            self.scanned -= self.text.drain(SHOWN_BYTES..kept - done).len();
        }
        self.text.extend_from_slice(more);
        self.bytes += more.len() as u64;
    }

    /// The text that no cut has covered yet, and the line on which it ends.
    pub fn unfinished(&self) -> (&[u8], u64) {
        let rest = &self.text[self.begin..];
        (rest.trim_ascii_start(), 1 + self.lines + self.statement.dropped_lines + lines::count_ends(rest))
    }

    /// The next cut and its text. With `at_end`, the last one has [`End::File`].
    pub fn next(&mut self, at_end: bool) -> Option<(Cut, &[u8])> {
        let last = self.text.len().saturating_sub(if at_end || self.text.ends_with(b"\n") { 0 } else { LOOKAHEAD });
        let end = loop {
            self.skip_plain_text(last);
            if self.scanned >= last {
                break at_end.then_some(End::File)?;
            }
            if let Some(end) = self.step() {
                break end;
            }
        };
        let statement = std::mem::take(&mut self.statement);
        let start;
        (start, self.last_start) = statement.start.unwrap_or((self.scanned, self.bytes));
        let (text, line) =
            (&self.text[start..self.scanned], 1 + self.lines + lines::count_ends(&self.text[self.begin..start]));
        let fault = match (end, self.inside) {
            (End::File, Inside::LongString(_)) => {
                Some(Fault::Unending("a literal is not closed before the end of file"))
            }
            (End::File, _) if statement.has_braces => Some(Fault::Unending(NO_GRAPHS)),
            _ if text.len() > self.limit => Some(Fault::TooLong),
            _ => statement.fault,
        };
        self.lines = line - 1 + lines::count_ends(text) + statement.dropped_lines;
        self.begin = self.scanned;
        Some((Cut { line, end, fault, may_declare: statement.may_declare }, text))
    }

    /// Most bytes are inside of terms, and mean nothing here.
    #[inline]
    fn skip_plain_text(&mut self, last: usize) {
        let rest = self.text.get(self.scanned..last).unwrap_or_default();
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b' ' | b':' | b';' | b',' | b'\n');
        let found = match self.inside {
            Inside::Comment => memchr::memchr2(b'\n', b'\r', rest),
            Inside::Iri => rest.iter().position(|&byte| byte <= b' ' || byte == b'>'),
            Inside::String(quote) => rest.iter().position(|&byte| byte == quote || byte == b'\\' || byte < b' '),
            Inside::LongString(quote) => memchr::memchr2(quote, b'\\', rest),
            Inside::Nothing if self.statement.start.is_none() || self.statement.is_complete => Some(0),
            Inside::Nothing => rest.iter().position(|&byte| !is_plain(byte)),
        };
        self.scanned += found.unwrap_or(rest.len());
    }

    fn slip(&mut self, reason: &'static str) {
        self.statement.fault.get_or_insert(Fault::Slip(reason));
    }

    fn close_term(&mut self) {
        self.inside = Inside::Nothing;
        self.statement.is_complete = self.statement.is_directive;
    }

    fn step(&mut self) -> Option<End> {
        let at = self.scanned;
        self.scanned += 1;
        match (self.inside, &self.text[at..]) {
            (Inside::Comment, _) => self.inside = Inside::Nothing,
            (Inside::Iri, [b'>', ..]) => self.close_term(),
            (Inside::Iri | Inside::String(_), [b'\n' | b'\r', ..]) => {
                self.slip(if self.inside == Inside::Iri { "an IRI is not closed" } else { "a literal is not closed" });
                (self.inside, self.scanned) = (Inside::Nothing, at);
                let has_dot = self.text[self.begin..at].trim_ascii_end().ends_with(b".");
                return (self.statement.is_directive || has_dot && self.statement.braces == 0).then_some(End::Dot);
            }
            (Inside::Iri, [b' ' | b'\t', b'<', ..]) => self.slip("an IRI is not closed"),
            (Inside::Iri, _) => {}
            (Inside::Nothing, _) => return self.step_outside(at),
            (_, [b'\\', next, ..]) if !matches!(next, b'\n' | b'\r') => self.scanned += 1,
            (Inside::String(quote), [byte, ..]) if *byte == quote => self.close_term(),
            (Inside::LongString(quote), rest) if rest.starts_with(&[quote; 3]) => {
                (self.inside, self.scanned) = (Inside::Nothing, at + 3);
            }
            (Inside::String(_) | Inside::LongString(_), _) => {}
        }
        None
    }

    fn step_outside(&mut self, at: usize) -> Option<End> {
        let (rest, before) = (&self.text[at..], self.text[..at].last().copied().unwrap_or(b'\n'));
        if rest[0].is_ascii_whitespace() || rest[0] == b'#' {
            self.inside = if rest[0] == b'#' { Inside::Comment } else { Inside::Nothing };
            return None;
        }
        let statement = &mut self.statement;
        if statement.start.is_none() {
            statement.start = Some((at, self.bytes - rest.len() as u64));
            statement.is_directive = starts_directive(rest);
            statement.may_declare = statement.is_directive;
        } else if statement.is_complete && rest[0] == b'.' {
            return Some(End::Dot);
        } else if statement.is_complete
            || before == b'\n' && (rest.starts_with(b"@prefix") || rest.starts_with(b"@base"))
        {
            self.scanned = at;
            return Some(End::Directive);
        }
        match *rest {
            [b'\\', next, ..] if !matches!(next, b'\n' | b'\r') => self.scanned += 1,
            [b'<', b'<', ..] | [b'{', b'|', ..] => {
                (self.scanned, statement.triple_terms) = (at + 2, statement.triple_terms + 1);
                if statement.triple_terms > MOST_TRIPLE_NESTING {
                    statement.fault = Some(Fault::TooDeep(loose::TOO_DEEP));
                }
            }
            [b'>', b'>', ..] | [b'|', b'}', ..] => {
                (self.scanned, statement.triple_terms) = (at + 2, statement.triple_terms.saturating_sub(1));
            }
            // The `<=` of Notation3.
            [b'<', b'=', b' ', ..] => {}
            [b'<', ..] => self.inside = Inside::Iri,
            [quote @ (b'"' | b'\''), ..] if rest.starts_with(&[quote; 3]) => {
                (self.inside, self.scanned) = (Inside::LongString(quote), at + 3);
            }
            [quote @ (b'"' | b'\''), ..] => self.inside = Inside::String(quote),
            [b'[' | b'(', ..] if statement.brackets == MOST_NESTING => {
                statement.fault = Some(Fault::TooDeep("brackets are nested too deeply"));
            }
            [b'[' | b'(', ..] => statement.brackets += 1,
            [b']' | b')', ..] => statement.brackets = statement.brackets.saturating_sub(1),
            [b'{', ..] if self.has_graphs => return Some(End::GraphOpens),
            [b'}', ..] if self.has_graphs => return Some(End::GraphCloses),
            // What stands in a formula of Notation3 is not asserted, so the dots in there end nothing.
            [b'{', ..] => {
                let opens = !before.is_ascii_alphanumeric() && !b":_/-".contains(&before);
                (statement.braces, statement.has_braces) =
                    (statement.braces + usize::from(opens), statement.has_braces | opens);
                self.slip(NO_GRAPHS);
            }
            [b'}', ..] => {
                statement.braces = statement.braces.saturating_sub(1);
                self.slip(NO_GRAPHS);
            }
            [b'.', ref after @ ..] if statement.braces == 0 => {
                if ends_statement(before, after.first().copied()) {
                    return Some(End::Dot);
                }
                statement.may_declare |= starts_directive(after);
            }
            _ => {}
        }
        None
    }
}

const NO_GRAPHS: &str = "Turtle has no graphs or formulas; `--syntax trig` reads graphs";

/// Any other dot may be part of a name or a number; a missed cut only makes a statement longer.
fn ends_statement(before: u8, after: Option<u8>) -> bool {
    let Some(after) = after else { return true };
    let follows_term = before.is_ascii_whitespace() || b">\"'])".contains(&before);
    after.is_ascii_whitespace() || b"#<@".contains(&after) || follows_term && !after.is_ascii_digit()
}

fn starts_directive(text: &[u8]) -> bool {
    let is_keyword = |word: &[u8]| {
        text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
            && text.get(word.len()).is_some_and(|next| next.is_ascii_whitespace() || b"<\"'#".contains(next))
    };
    text.starts_with(b"@") || [&b"prefix"[..], b"base", b"version"].into_iter().any(is_keyword)
}
