//! Matching the classes and properties of all vocabularies at once (Böhm ch. 5).
//!
//! Concepts get a [`profile`] and, with a background, a [`forest`]. A [`similar`]ity join finds candidates. Each two
//! vocabularies with candidates are then [`compare`]d, the [`alignment`] keeps what their axioms allow, and the
//! [`clusters`] keep what all vocabularies together allow.
//!
//! ```text
//! quads ── concepts-terms ── concepts-profiles ── profiles, sets, queries
//! background ── ingest ── concepts-articles ── articles, categories
//! articles, queries ── concepts-search ── concepts-roots ── concepts-climb … ── concepts-forests ── forests
//! sets, forests ── concepts-tokens ── concepts-join ── candidates
//! profiles, forests, candidates ── concepts-route ── concepts-align ── proposals, edges
//! proposals, edges ── components ── concepts-components ── concepts ── concept-links, concept-evidence
//! ```

pub mod alignment;
pub mod clusters;
pub mod compare;
pub mod facts;
pub mod forest;
pub mod jobs;
pub mod names;
pub mod profile;
mod settings;
pub mod similar;

use quadmill_rdf::{term, vocab};
use quadmill_streaming::{DatasetName, Id, Json, Packed, records};
use serde::{Deserialize, Serialize};

use self::forest::{Category, Forest, SearchRow};
use self::profile::ConceptProfile;
pub use self::settings::Settings;
use crate::rank::Rank;

/// The articles of the background, by their labels.
pub const ARTICLES: DatasetName<SearchRow> = DatasetName::new("articles");
/// The categories of the background.
pub const CATEGORIES: DatasetName<Category> = DatasetName::new("categories");
/// Every pair that was weighed.
pub const CONCEPT_EVIDENCE: DatasetName<Json<PairVerdict>> = DatasetName::new("concept-evidence");
/// The accepted matches.
pub const CONCEPT_LINKS: DatasetName<ConceptLink> = DatasetName::new("concept-links");

/// Which evidence counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Method {
    /// Names, structure, instances, and the background if there is one.
    #[default]
    Auto,
    /// The thesis: category forests alone.
    Forests,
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
pub struct PairVerdict {
    pub a: String,
    pub b: String,
    pub relation: Relation,
    pub confidence: f64,
    pub classes: bool,
    pub reasons: Vec<String>,
    /// Why it is not in `concept-links`.
    pub refusal: Option<String>,
}

records! {
    /// A line of `concept-links`.
    pub struct ConceptLink<'a> { a: &'a [u8], b: &'a [u8], relation: &'a [u8], confidence: Rank }

    /// What a vocabulary needs to send its concepts to the vocabularies that they may match.
    pub enum VocabularyRow<'a> by vocabulary: Id {
        /// `concept` has the candidate `partner` in the vocabulary `other`.
        Candidate { #[sort] concept: Id, #[sort] other: Id, #[sort] partner: Id, size: u32, other_size: u32 },
        /// The forest of a concept, if it has one, and then its profile.
        Concept { #[sort] concept: Id, #[sort] is_profile: bool, part: ConceptPart<'a> },
    }

    /// One of the two things that concepts are compared by.
    pub enum ConceptPart<'a> {
        /// What the background says of it.
        Forest { forest: Packed<'a, Forest> },
        /// What the crawl says of it.
        Profile { profile: Packed<'a, ConceptProfile> },
    }

    /// What two vocabularies are compared by. The first is the one with the smaller identifier.
    pub enum VocabularyPairRow<'a> by pair: Id {
        /// Whether all concepts of one of them are here, and how many it has.
        Side { is_second: bool, is_whole: bool, size: u32 },
        /// A concept of one of them.
        Concept {
            #[sort] is_second: bool,
            #[sort] concept: Id,
            profile: Packed<'a, ConceptProfile>,
            forest: Option<Packed<'a, Forest>>,
        },
        /// The similarity join has found these two.
        Candidate { #[sort] first: Id, #[sort] second: Id },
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
