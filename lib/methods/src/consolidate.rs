//! Rewriting statements to the pivots of their terms (Hogan et al. 2012, §4).

use quadmill_rdf::{Quad, term, vocab};

/// Counts the subjects and objects that were replaced.
pub const REWRITTEN: &str = "rewritten-terms";
/// Counts the owl:sameAs statements that were left out.
pub const LEFT_OUT: &str = "same-as-left-out";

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
