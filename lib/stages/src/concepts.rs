//! Matching the classes and properties of all vocabularies at once (Böhm ch. 5).
//!
//! Concepts get a [`profile`] and, with a background, a [`forest`]. A [`similar`]ity join finds candidates. Each two
//! vocabularies with candidates are then [`compare`]d, the [`alignment`] keeps what their axioms allow, and the
//! [`clusters`] keep what all vocabularies together allow.

pub mod alignment;
pub mod clusters;
pub mod compare;
pub mod forest;
pub mod names;
pub mod profile;
pub mod said;
mod settings;
pub mod similar;

use quadmill_rdf::{term, vocab};
use quadmill_streaming::old::{Id, record};
use serde::{Deserialize, Serialize};

pub use self::settings::Settings;
use crate::rank::Rank;
use quadmill_streaming::DatasetName;

/// The accepted matches.
pub const CONCEPT_LINKS: DatasetName<ConceptLink> = DatasetName::new("concept-links");

/// Counts the concepts past `max_vocabulary`.
pub const LEFT_OUT: &str = "concepts-left-out";
/// Counts the vocabularies.
pub const VOCABULARIES: &str = "vocabularies";

/// Which evidence counts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Names, structure, instances, and the background if there is one.
    Auto,
    /// The thesis: category forests alone.
    Forests,
}

/// The parameters of the stage's jobs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Params {
    pub method: Method,
    pub min_confidence: f64,
    pub max_vocabulary: usize,
    pub has_background: bool,
    /// How many the crawl has, once that is known.
    pub vocabularies: u64,
}

impl Default for Params {
    fn default() -> Self {
        let Settings { method, min_confidence, max_vocabulary, .. } = Settings::default();
        Self { method, min_confidence, max_vocabulary, has_background: false, vocabularies: 0 }
    }
}

/// What a concept is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// A class.
    #[default]
    Class,
    /// A property whose values are things.
    Relation,
    /// A property whose values are literals.
    Attribute,
    /// A property with both, or of which nothing more is known.
    Property,
}

/// How the first concept of a pair stands to the second.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub enum Relation {
    #[serde(rename = "=")]
    Same,
    #[serde(rename = "<")]
    Narrower,
    #[serde(rename = ">")]
    Broader,
}

impl Relation {
    /// As `concept-links` writes it.
    pub fn sign(self) -> &'static str {
        ["=", "<", ">"][self as usize]
    }
}

/// A line of `concept-evidence`: a pair that was weighed.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Verdict {
    pub a: String,
    pub b: String,
    pub relation: Relation,
    pub confidence: f64,
    pub classes: bool,
    pub reasons: Vec<String>,
    /// Why it is not in `concept-links`.
    pub refusal: Option<String>,
}

record! {
    /// A line of `concept-links`.
    pub struct ConceptLink<'a> { a: &'a [u8], b: &'a [u8], relation: &'a [u8], confidence: Rank }
}

record! {
    /// What a vocabulary needs to send its concepts to the vocabularies that they may match.
    pub enum Parcel<'a> by vocabulary: Id {
        /// `concept` has a candidate in the vocabulary `other`, of `size` concepts.
        Candidate = b'a' { concept: Id, other: Id, size: u32, partner: Id, own_size: u32 },
        /// The packed [`forest::Forest`] or [`profile::Profile`] of a concept; the forest sorts first.
        Concept = b'b' { concept: Id, is_profile: bool, packed: &'a [u8] },
    }
}

record! {
    /// What two vocabularies are compared by. The first is the one with the smaller identifier.
    pub enum Meeting<'a> by pair: Id {
        /// Whether all concepts of one of them are here, and how many it has.
        Side = b'a' { is_second: bool, is_whole: bool, size: u32 },
        /// A concept of one of them.
        Concept = b'b' { is_second: bool, concept: Id, profile: &'a [u8], forest: &'a [u8] },
        /// The similarity join has found these two.
        Candidate = b'c' { first: Id, second: Id },
    }
}

/// The key under which two vocabularies meet.
pub fn pair_key(a: Id, b: Id) -> Id {
    a.min(b).and(a.max(b))
}

/// The vocabulary of an IRI: its namespace, which in the OBO library ends after the ontology's prefix.
pub fn vocabulary(iri: &[u8]) -> &[u8] {
    let text = term::text(iri);
    let inner = &text[..text.len().saturating_sub(1)];
    let mark = inner.iter().position(|&byte| byte == b'#').or(inner.iter().rposition(|&byte| byte == b'/'));
    let end = mark.or(inner.iter().rposition(|&byte| byte == b':')).map_or(0, |mark| mark + 1);
    let prefix = text[end..].iter().position(|&byte| byte == b'_').filter(|_| text[..end].ends_with(b"/obo/"));
    &text[..end + prefix.map_or(0, |mark| mark + 1)]
}

/// Whether a term may be a concept: an IRI that is no part of RDF, RDFS, OWL or XSD.
#[inline]
pub fn is_matchable(term: &[u8]) -> bool {
    term::is_iri(term) && !vocab::is_core(term) && !term[1..].starts_with(vocab::PREFIXES[3].1.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vocabulary_is_a_namespace() {
        for (iri, namespace) in [
            ("<http://a.example/ns#AC/DC>", "http://a.example/ns#"),
            ("<http://a.example/terms/Mill/>", "http://a.example/terms/"),
            ("<http://purl.obolibrary.org/obo/MA_0000001>", "http://purl.obolibrary.org/obo/MA_"),
            ("<urn:a:Water_mill>", "urn:a:"),
        ] {
            assert_eq!(vocabulary(iri.as_bytes()), namespace.as_bytes());
        }
    }
}
