//! Files that say which terms are the same: gold standards, and users' verdicts.
//!
//! Such a file is RDF, which includes the Alignment format of the OAEI, or a table, which includes SSSOM.

mod graph;
pub mod redirects;
mod relation;
mod rows;
mod sssom;
mod table;

use std::fmt;

use quadmill_streaming::lines;

pub use self::relation::Relation;
use crate::read::{self, Label, Options, Syntax, Unreadable};

/// What a file is read as. A verdict is obeyed, so nothing about it is guessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// A row may be a term and its label. What follows a pair may be a score or a note.
    Gold,
    /// Every row is a pair. If anything stands beside it, one column says whether its terms are the same.
    Verdicts,
}

/// What a file says of two terms.
#[derive(Clone, Debug, PartialEq)]
pub struct Pair {
    /// IRIs or blank nodes, spelt as in datasets.
    pub terms: [Vec<u8>; 2],
    /// What holds between them.
    pub relation: Relation,
    /// Where the row, the statement or the cell starts.
    pub line: u64,
}

/// A term with the label of its entity.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct LabelledTerm {
    pub term: Vec<u8>,
    pub label: String,
    pub line: u64,
}

/// All that a file says.
#[derive(Debug, Default)]
pub struct Contents {
    /// In the order of the file.
    pub pairs: Vec<Pair>,
    /// Only a gold standard has these.
    pub labelled_terms: Vec<LabelledTerm>,
    /// Whether it is a plain table with a column that labels its pairs, as with 1 and 0.
    pub has_labelled_pairs: bool,
    /// How many statements or mappings are about something else.
    pub passed_over: u64,
    /// Sentences on the lines and columns that were not read.
    pub notes: Vec<String>,
}

/// What is wrong on a line.
#[derive(Debug, PartialEq)]
pub struct Fault {
    line: u64,
    cause: String,
}

impl Fault {
    fn new(line: u64, cause: impl Into<String>) -> Self {
        Self { line, cause: cause.into() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "line {}: {}", self.line, self.cause)
    }
}

impl std::error::Error for Fault {}

/// Reads the text of a file, which is no longer compressed. The name is only a hint at the syntax.
pub fn read(text: &[u8], file_name: &str, purpose: Purpose) -> Result<Contents, Fault> {
    let syntax = match read::identify(text, &Label::of_file(file_name), &Options::default()) {
        Ok(syntax @ (Syntax::Warc | Syntax::Tar | Syntax::Zip | Syntax::Hdt | Syntax::GeoNames)) => {
            return Err(Fault::new(
                1,
                format!("pairs are not read from {}; give a table or a text of RDF", syntax.name()),
            ));
        }
        Ok(syntax) => syntax,
        Err(Unreadable::Unsupported(reason)) => return Err(Fault::new(1, reason)),
        Err(_) if text.trim_ascii_start().starts_with(b"<?xml") => Syntax::RdfXml,
        Err(_) => return table::read(text, purpose),
    };
    let as_graph = graph::read(text, syntax);
    if as_graph.as_ref().is_ok_and(|contents| !contents.pairs.is_empty()) {
        return as_graph;
    }
    // A row of terms in brackets looks like a statement that lacks its dot.
    let is_data = |line: &&[u8]| !line.starts_with(b"#");
    let has_dots = lines::text(text).filter(is_data).any(|line| line.trim_ascii_end().ends_with(b" ."));
    match table::read(text, purpose) {
        as_table if !has_dots && syntax.is_line_based() => as_table,
        Ok(contents) if as_graph.is_err() && contents.labelled_terms.is_empty() && !contents.pairs.is_empty() => {
            if contents.notes.is_empty() || !has_dots {
                Ok(contents)
            } else {
                as_graph
            }
        }
        _ => as_graph,
    }
}

#[cfg(test)]
mod tests;
