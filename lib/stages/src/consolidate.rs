//! Rewriting statements to the pivots of their terms (Hogan et al. 2012, §4).

use std::num::NonZeroU32;

use quadmill_rdf::{Quad, term, vocab};
use quadmill_streaming::DatasetName;
use quadmill_streaming::old::Id;
use serde::{Deserialize, Serialize};

/// The crawl with pivots in place of the members of their sets.
pub const CONSOLIDATED: DatasetName<Quad> = DatasetName::new("consolidated");

/// Counts the subjects and objects that were replaced.
pub const REWRITTEN: &str = "rewritten-terms";
/// Counts the owl:sameAs statements that were left out.
pub const LEFT_OUT: &str = "same-as-left-out";
/// Counts the bytes of the pivots in a table, which stores one only once for a row of lines.
pub const PIVOT_BYTES: &str = "pivot-bytes";

/// The share of the identities that one scan of the quads applies. No pivot is replaced, so scans can follow each other.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Slice {
    /// From 0.
    pub number: u32,
    /// How many there are.
    pub of: NonZeroU32,
}

impl Default for Slice {
    fn default() -> Self {
        Self { number: 0, of: NonZeroU32::MIN }
    }
}

impl Slice {
    /// Whether this scan replaces the term.
    #[inline]
    pub fn has(self, term: Id) -> bool {
        // Tables use the lowest and the highest bits.
        (term.bits() >> 20) as u32 % self.of == self.number
    }
}

/// A place in a statement that is rewritten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Position {
    Subject,
    Object,
}

impl Position {
    /// The term at this place, unless it must stay: a literal, or the class of an rdf:type statement.
    #[inline]
    pub fn of<'q, 'a>(self, quad: &'q mut Quad<'a>) -> Option<&'q mut &'a [u8]> {
        match self {
            Self::Subject => Some(&mut quad.subject),
            Self::Object if term::is_literal(quad.object) || quad.predicate == vocab::RDF_TYPE => None,
            Self::Object => Some(&mut quad.object),
        }
    }
}
