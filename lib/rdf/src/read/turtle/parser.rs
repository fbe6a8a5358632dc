//! The library's parser, started afresh after each error with the prefixes, base and graph that were in force.

use std::fmt::Write;

use oxrdf::Quad;
use oxttl::trig::{LowLevelTriGParser, TriGParser};

use super::tokens::{self, Kind};
use crate::read::base;

/// A syntax error, and its offset in the text that was parsed last.
pub struct SyntaxError {
    pub offset: usize,
    pub message: String,
}

pub struct Parser {
    library: LowLevelTriGParser,
    strict: bool,
    bytes_fed: u64,
    text_start: u64,
    /// The head of the graph that is open, with its brace.
    pub graph_head: Vec<u8>,
}

impl Parser {
    /// Starts after the directives of a [`prologue`](Self::prologue), or after none.
    pub fn new(strict: bool, prologue: Option<&str>) -> Self {
        let library = TriGParser::new().low_level();
        let mut parser = Self { library, strict, bytes_fed: 0, text_start: 0, graph_head: Vec::new() };
        parser.start(prologue.unwrap_or(&parser.prologue()));
        parser
    }

    /// The directives that are in force.
    pub fn prologue(&self) -> String {
        let mut prologue = format!("@base <{}> .\n", self.library.base_iri().unwrap_or(base::MADE_UP));
        for (name, iri) in self.library.prefixes() {
            let _ = writeln!(prologue, "@prefix {name}: <{}> .", escaped(iri));
        }
        prologue
    }

    pub fn restart(&mut self) {
        self.start(&self.prologue());
    }

    fn start(&mut self, prologue: &str) {
        self.library = if self.strict { TriGParser::new() } else { TriGParser::new().lenient() }.low_level();
        self.bytes_fed = 0;
        self.feed(&[prologue.as_bytes(), &self.graph_head].concat(), false);
        while self.library.parse_next().is_some() {}
    }

    /// Takes whole statements, whose quads [`next`](Self::next) then gives.
    pub fn feed(&mut self, text: &[u8], is_last: bool) {
        self.library.extend_from_slice(text);
        // The lexer holds the last token back until it sees what follows.
        self.library.extend_from_slice(b"\n");
        (self.text_start, self.bytes_fed) = (self.bytes_fed, self.bytes_fed + text.len() as u64 + 1);
        if is_last {
            self.library.end();
        }
    }

    pub fn next(&mut self) -> Result<Option<Quad>, SyntaxError> {
        self.library.parse_next().transpose().map_err(|error| {
            let offset = error.location().start.offset.saturating_sub(self.text_start) as usize;
            self.restart();
            SyntaxError { offset, message: format!("{:.300}", error.message()) }
        })
    }

    /// Parses whole statements only to see that they are valid, and gives their last quad.
    pub fn check(&mut self, text: &[u8]) -> Result<Option<Quad>, SyntaxError> {
        self.feed(text, false);
        std::iter::from_fn(|| self.next().transpose()).try_fold(None, |_, quad| quad.map(Some))
    }
}

/// A lenient parser takes any character in an IRI, but some of them only as escapes.
fn escaped(iri: &str) -> String {
    let needs_escape = |character: char| character <= ' ' || "<>\\".contains(character);
    iri.chars().map(|it| if needs_escape(it) { format!("\\u{:04X}", u32::from(it)) } else { it.to_string() }).collect()
}

/// The valid form of a directive that lacks its dot, has one too many, or has its keyword in the wrong case.
pub fn mended_directive(text: &str) -> Option<String> {
    let tokens = tokens::of(text);
    let keyword = tokens.first()?.text.trim_start_matches('@').to_ascii_lowercase();
    let rest = match &tokens[1..] {
        [rest @ .., last] if last.kind == Kind::Dot => rest,
        rest => rest,
    };
    let is_valid = matches!((&*keyword, rest.len()), ("prefix", 2) | ("base" | "version", 1));
    // The library takes a directive with a dot at once, while after one without it waits for more.
    let wanted = Vec::from_iter(rest.iter().map(|token| token.text)).join(" ");
    is_valid.then(|| format!("@{keyword} {wanted} ."))
}

/// Whether a directive has the keyword and the dot of one of the two valid forms.
pub fn is_well_punctuated(text: &str, has_dot: bool) -> bool {
    let has_at = text.starts_with('@');
    has_at == has_dot && (!has_at || ["@prefix", "@base", "@version"].iter().any(|keyword| text.starts_with(keyword)))
}
