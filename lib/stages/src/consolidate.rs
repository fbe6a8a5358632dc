//! Rewriting statements to the pivots of their terms (Hogan et al. 2012, §4).
//!
//! Identities that do not fit in memory are applied in slices, or else by two joins.
//!
//! ```text
//! quads, identities ── consolidate ── consolidated
//!                     (consolidate-table, consolidate-slice …, consolidate)
//!                     (consolidate-table, consolidate-subjects, consolidate-objects)
//! identities ── consolidate-same-as ── same-as
//! ```

pub mod jobs;

use std::num::NonZeroU32;

use quadmill_rdf::{Quad, Triple, term, vocab};
use quadmill_streaming::{DatasetName, Id, counters};
use serde::{Deserialize, Serialize};

/// The crawl with pivots in place of the members of their sets.
pub const CONSOLIDATED: DatasetName<Quad> = DatasetName::new("consolidated");
/// An owl:sameAs from each pivot to each other member of its set.
pub const SAME_AS: DatasetName<Triple> = DatasetName::new("same-as");

counters! {
    /// How many subjects and objects were replaced, and how many owl:sameAs statements were left out.
    pub struct Changes { rewritten_terms, same_as_left_out }
}

impl Changes {
    /// Adds those of another job.
    pub fn add(&mut self, other: &Self) {
        self.rewritten_terms += other.rewritten_terms;
        self.same_as_left_out += other.same_as_left_out;
    }
}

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
            Self::Object if term::is_value(quad.object) || quad.predicate == vocab::RDF_TYPE => None,
            Self::Object => Some(&mut quad.object),
        }
    }
}
