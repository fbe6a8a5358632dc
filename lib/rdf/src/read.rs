//! Reading users' files into canonical quads.
//!
//! Every syntax ends in the same two steps: [`spell`] makes terms canonical and mends them, and [`scope`] gives the
//! statement its source and makes blank nodes local. Lines that are canonical already skip the first ([`fast`]).

mod base;
mod cutter;
mod documents;
mod fast;
mod feed;
mod guard;
pub(crate) mod iri;
mod language;
mod lines;
mod loose;
mod mend;
mod scope;
mod spell;
mod syntax;
mod turtle;
mod xml_literal;

use quadmill_streaming::{RawFile, Result};
use serde::{Deserialize, Serialize};

pub use self::iri::{file_source, is_absolute, url_term};
pub use self::mend::Mend;
use self::mend::Mends;
pub use self::scope::BlankNodes;
use self::scope::Scoper;
use self::spell::{RawQuad, Speller};
pub use self::syntax::Syntax;
use crate::Quad;

/// How to read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    /// Refuse what would need mending.
    pub strict: bool,
    /// Stop at the first statement that is refused. That is up to the [`Handler`].
    pub rejects_are_errors: bool,
    /// What relative IRIs resolve against, in place of the statement's source.
    pub base: Option<String>,
    /// Give each statement its file as its source, whatever its graph. All else stays as it would be.
    pub source_is_file: bool,
    /// Where a blank node label is valid.
    pub blank_nodes: BlankNodes,
    /// The most bytes in one statement.
    pub max_statement: usize,
    /// Take a truncated archive as far as it goes.
    pub allow_truncated: bool,
}

impl Default for Options {
    fn default() -> Self {
        let blank_nodes = BlankNodes::Graph;
        Self {
            strict: false,
            rejects_are_errors: false,
            base: None,
            source_is_file: false,
            blank_nodes,
            max_statement: 64 << 20,
            allow_truncated: false,
        }
    }
}

/// Takes what a [`Reader`] finds.
pub trait Handler {
    /// The next statement of a document is on this line. [`Reader::read_lines`] does not say so.
    fn at_line(&mut self, _line: u64) {}

    /// A statement, mended if need be.
    fn quad(&mut self, quad: Quad<'_>) -> Result<()>;

    /// Text on or from `line` that gave no statement.
    fn reject(&mut self, line: u64, reason: &str, text: &[u8]) -> Result<()>;
}

/// Reads one file, or some blocks of it.
#[derive(Clone)]
pub struct Reader {
    options: Options,
    file: RawFile,
    syntax: Syntax,
    speller: Speller,
    scoper: Scoper,
    mended: [u64; Mend::ALL.len()],
}

impl Reader {
    /// A reader for `file`, whose format is the name of a [`Syntax`]; any other is taken for N-Quads.
    pub fn new(options: &Options, file: &RawFile) -> Self {
        let file_source = file_source(&file.name);
        Self {
            options: options.clone(),
            file: file.clone(),
            syntax: Syntax::named(&file.format).unwrap_or(Syntax::NQuads),
            speller: Speller::new(options.base.as_deref(), &file_source),
            scoper: Scoper::new(options, &file_source, file.namesakes),
            mended: Default::default(),
        }
    }

    /// The file being read.
    pub fn file(&self) -> &RawFile {
        &self.file
    }

    /// How many statements or lines needed each kind of mending.
    pub fn mended(&self) -> impl Iterator<Item = (Mend, u64)> {
        Mend::ALL.into_iter().zip(self.mended)
    }

    fn count(&mut self, mends: Mends) {
        for mend in mends.iter() {
            self.mended[mend as usize] += 1;
        }
    }

    /// Hands a parsed statement on, or gives the reason why it is none.
    fn accept(&mut self, raw: &RawQuad<'_>, mut mends: Mends, handler: &mut impl Handler) -> Result<Option<String>> {
        let terms = match self.speller.spell(raw, &mut mends) {
            Ok(terms) => terms,
            Err(reason) => return Ok(Some(reason)),
        };
        // RDF/XML and JSON-LD allow labels that N-Quads does not, and the other parsers have checked theirs.
        if let Some(mend) = mends.iter().find(|&mend| self.options.strict && mend != Mend::BlankLabel) {
            return Ok(Some(format!("invalid as written: {}", mend.description())));
        }
        handler.quad(self.scoper.quad(terms))?;
        self.count(mends);
        Ok(None)
    }

    fn too_long(&self) -> String {
        format!("the statement is longer than {} bytes (ingest.max_statement)", self.options.max_statement)
    }
}

#[cfg(test)]
mod tests;
