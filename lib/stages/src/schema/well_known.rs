//! The vocabularies that are so widely used that a crawl without them deserves a warning.

use quadmill_rdf::term;
use quadmill_streaming::CounterKey;

use super::{Axiom, Rule};

/// A well-known vocabulary that has axioms.
#[derive(Debug, PartialEq)]
pub struct Vocabulary {
    /// As people call it.
    pub name: &'static str,
    /// What its IRIs start with.
    pub namespace: &'static str,
    /// What a run goes without if it is missing.
    pub loss: &'static str,
    /// Where its RDF lies, if the namespace does not lead there.
    download: Option<&'static str>,
}

/// schema.org has each of its terms in both namespaces, and publishers use either.
const SCHEMA_ORG: [&str; 2] = ["http://schema.org/", "https://schema.org/"];

/// The other spelling of a term of schema.org.
pub fn twin_of(term: &[u8]) -> Option<Vec<u8>> {
    let rest = |place: usize| term.strip_prefix(b"<")?.strip_prefix(SCHEMA_ORG[place].as_bytes());
    (0..2).find_map(|place| Some([b"<", SCHEMA_ORG[1 - place].as_bytes(), rest(place)?].concat()))
}

const INFERENCES: &str = "its inferences";
const AND_CONTRADICTIONS: &str = "its inferences, and the contradictions between its classes";
const AND_SINGLE_VALUES: &str = "its inferences, and its single values";
const AND_BOTH: &str = "its inferences, the contradictions between its classes, and its single values";

const fn at_namespace(name: &'static str, namespace: &'static str, loss: &'static str) -> Vocabulary {
    Vocabulary { name, namespace, loss, download: None }
}

/// The fifteen elements of Dublin Core are not among them, since they have no axioms.
static WELL_KNOWN: [Vocabulary; 16] = [
    Vocabulary {
        name: "FOAF",
        namespace: "http://xmlns.com/foaf/0.1/",
        loss: "merges by mailbox and homepage, its inferences, the contradictions between its classes, and its single values",
        download: Some("http://xmlns.com/foaf/spec/index.rdf"),
    },
    Vocabulary {
        name: "schema.org",
        namespace: SCHEMA_ORG[0],
        loss: INFERENCES,
        download: Some("https://schema.org/version/latest/schemaorg-current-http.ttl"),
    },
    at_namespace("Dublin Core", "http://purl.org/dc/terms/", INFERENCES),
    at_namespace("SKOS", "http://www.w3.org/2004/02/skos/core#", AND_CONTRADICTIONS),
    at_namespace("SIOC", "http://rdfs.org/sioc/ns#", AND_CONTRADICTIONS),
    at_namespace("DOAP", "http://usefulinc.com/ns/doap#", "merges by homepage, and its inferences"),
    at_namespace("GoodRelations", "http://purl.org/goodrelations/v1#", AND_CONTRADICTIONS),
    at_namespace("vCard", "http://www.w3.org/2006/vcard/ns#", AND_CONTRADICTIONS),
    at_namespace("WGS84", "http://www.w3.org/2003/01/geo/wgs84_pos#", INFERENCES),
    at_namespace("PROV", "http://www.w3.org/ns/prov#", AND_CONTRADICTIONS),
    at_namespace("ORG", "http://www.w3.org/ns/org#", AND_BOTH),
    at_namespace("OWL-Time", "http://www.w3.org/2006/time#", AND_BOTH),
    at_namespace("Data Cube", "http://purl.org/linked-data/cube#", AND_CONTRADICTIONS),
    at_namespace("DCAT", "http://www.w3.org/ns/dcat#", INFERENCES),
    at_namespace("VoID", "http://rdfs.org/ns/void#", AND_SINGLE_VALUES),
    at_namespace("BIBO", "http://purl.org/ontology/bibo/", INFERENCES),
];

impl Vocabulary {
    /// That of a term, if it is well known.
    #[inline]
    pub fn of(term: &[u8]) -> Option<&'static Self> {
        WELL_KNOWN.iter().find(|vocabulary| vocabulary.has(term))
    }

    /// The one that must be at hand for this axiom to be accepted. Others may relate their own terms to it without it.
    pub fn behind(axiom: &Axiom<'_>) -> Option<&'static Self> {
        let vocabulary = Self::of(axiom.terms.fields().next()?)?;
        let is_triggered_by_first = axiom.rule <= Rule::Intersection;
        (is_triggered_by_first || axiom.terms.fields().all(|term| vocabulary.has(term))).then_some(vocabulary)
    }

    #[inline]
    fn has(&self, term: &[u8]) -> bool {
        let twin =
            || term::text(term).strip_prefix(SCHEMA_ORG[1].as_bytes()).filter(|_| self.namespace == SCHEMA_ORG[0]);
        let name = term::text(term).strip_prefix(self.namespace.as_bytes()).or_else(twin);
        name.is_some_and(|name| !name.is_empty() && !name.contains(&b'/'))
    }

    /// What to fetch.
    pub fn url(&self) -> &'static str {
        self.download.unwrap_or(self.namespace.trim_end_matches('#'))
    }
}

/// A vocabulary, as that by which the statements that use it are counted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Used(pub &'static Vocabulary);

/// A vocabulary, as that by which its accepted axioms are counted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Held(pub &'static Vocabulary);

impl CounterKey for Used {
    fn all() -> impl IntoIterator<Item = Self> {
        WELL_KNOWN.iter().map(Self)
    }

    fn counter(self) -> impl AsRef<str> {
        format!("used.{}", self.0.name.replace(' ', "-"))
    }
}

impl CounterKey for Held {
    fn all() -> impl IntoIterator<Item = Self> {
        WELL_KNOWN.iter().map(Self)
    }

    fn counter(self) -> impl AsRef<str> {
        format!("held.{}", self.0.name.replace(' ', "-"))
    }
}
