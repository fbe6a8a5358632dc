//! Which concepts make one vocabulary.
//!
//! Mostly a vocabulary is a namespace. But a namespace that holds unconnected schemes or ontologies is [`split`] into
//! parts, and parts that were published together are [`joined`](join).

mod directory;
mod join;
mod split;

use std::borrow::Cow;

use quadmill_rdf::term;
use quadmill_streaming::{Id, Packed, TieBreaker, records};
use serde::{Deserialize, Serialize};

pub use self::directory::{Directory, home};
pub use self::join::Outline;
pub use self::split::{Origins, split};
use super::profile::ConceptProfile;

/// A namespace, or what one of several publications has of it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Part {
    /// That of the namespace, unless it is split.
    pub id: Id,
    /// The namespace.
    pub namespace: String,
    /// The scheme or source that tells it from the other parts of its namespace, if there are any.
    pub origin: Option<String>,
    /// How many concepts it has.
    pub size: u32,
    /// The source that alone defines nearly all of them.
    pub source: Option<Id>,
    /// The scheme that most of them are in.
    pub scheme: Option<Id>,
    /// Whether it has only SKOS concepts.
    pub is_thesaurus: bool,
    /// Whether it has only properties.
    pub has_only_properties: bool,
}

records! {
    /// What the one task that joins parts is told.
    #[sort]
    pub enum OutlineFact<'a> {
        /// A source says that this is an `owl:Ontology`, or else a `skos:ConceptScheme`.
        Header { source: Id, iri: &'a [u8], is_ontology: bool },
        /// One ontology imports another.
        Import { importer: &'a [u8], imported: &'a [u8] },
        /// A part.
        Part { id: Id, part: TieBreaker<Packed<'a, Part>> },
    }

    /// A part belongs to a vocabulary with others. Any other is a vocabulary of its own.
    pub struct Membership { part: Id, vocabulary: Id }

    /// A concept of which its vocabulary is yet to add what it knows. The key is at first that of its part.
    pub struct Draft<'a> {
        #[group] vocabulary: Id,
        #[sort] iri: &'a [u8],
        origin: Option<&'a [u8]>,
        profile: Packed<'a, ConceptProfile>,
    }

    /// A vocabulary, with the number of its concepts.
    pub struct Vocabulary<'a> { id: Id, size: u32, name: &'a [u8] }

    /// A line of `concept-vocabularies`: a vocabulary has so many concepts in a namespace.
    pub struct VocabularyNamespace<'a> { vocabulary: &'a [u8], namespace: &'a [u8], concepts: u64 }
}

/// The namespace of an IRI. In the OBO library it ends after the ontology's prefix.
pub fn namespace(iri: &[u8]) -> &[u8] {
    let text = term::text(iri);
    let inner = &text[..text.len().saturating_sub(1)];
    let mark = inner.iter().position(|&byte| byte == b'#').or(inner.iter().rposition(|&byte| byte == b'/'));
    let end = mark.or(inner.iter().rposition(|&byte| byte == b':')).map_or(0, |mark| mark + 1);
    let prefix = text[end..].iter().position(|&byte| byte == b'_').filter(|_| text[..end].ends_with(b"/obo/"));
    &text[..end + prefix.map_or(0, |mark| mark + 1)]
}

/// What follows the namespace of an IRI, decoded.
pub fn local_name(iri: &[u8]) -> Cow<'_, str> {
    percent_encoding::percent_decode(&term::text(iri)[namespace(iri).len()..]).decode_utf8_lossy()
}

/// What to call a vocabulary with these namespaces and their sizes: the largest, or if that has less than a third of
/// the concepts, the path that all share.
pub fn name<'a>(namespaces: &[(&'a [u8], u64)]) -> &'a [u8] {
    let Some(&(largest, size)) = namespaces.iter().rev().max_by_key(|(_, size)| size) else { return b"" };
    let shared = |other: &[u8]| largest.iter().zip(other).take_while(|(a, b)| a == b).count();
    let shared = &largest[..namespaces.iter().map(|(other, _)| shared(other)).min().unwrap_or(0)];
    let path = &shared[..shared.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1)];
    let is_telling = !path.is_empty() && !path.ends_with(b"//");
    if is_telling && 3 * size < namespaces.iter().map(|(_, size)| size).sum() { path } else { largest }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_namespace_ends_before_the_name() {
        for (iri, expected) in [
            ("<http://a.example/ns#AC/DC>", "http://a.example/ns#"),
            ("<http://a.example/terms/Mill/>", "http://a.example/terms/"),
            ("<http://purl.obolibrary.org/obo/MA_0000001>", "http://purl.obolibrary.org/obo/MA_"),
            ("<urn:a:Water_mill>", "urn:a:"),
        ] {
            assert_eq!(namespace(iri.as_bytes()), expected.as_bytes());
        }
    }

    #[test]
    fn a_vocabulary_of_many_small_modules_is_called_by_their_path() {
        let modules =
            ["http://a.example/o/wa/", "http://a.example/o/wb/", "http://a.example/o/wc/", "http://a.example/o/wd/"];
        let sized = |sizes: [u64; 4]| Vec::from_iter(modules.map(str::as_bytes).into_iter().zip(sizes));
        assert_eq!(name(&sized([2, 2, 2, 2])), b"http://a.example/o/");
        assert_eq!(name(&sized([2, 9, 2, 2])), b"http://a.example/o/wb/");
    }
}
