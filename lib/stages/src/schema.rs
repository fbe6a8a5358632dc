//! Finding the axioms of each source, and deciding which of them become rules (Bonatti et al., §3.2 and §7).
//!
//! The job in brackets runs first where the documents do not fit in memory, and keeps only those that are needed.
//!
//! ```text
//! quads, trusted-quads, documents ── schema ── axiom-verdicts, axioms, join-axioms
//!                     (schema-documents-join)
//! quads, axioms ── schema-vocabularies
//! ```

mod assemble;
mod authority;
mod bound;
pub mod jobs;
mod rule;
mod settings;
pub mod well_known;

use quadmill_rdf::{Triple, vocab};
use quadmill_streaming::{DatasetName, Encoded, Field, Fields, Id, Json, Record, Rest, Result, SerializedBuf};
use quadmill_streaming::{SortKey, records};
use serde::{Deserialize, Serialize};

pub use self::assemble::{CompoundAxioms, heads_list, simple_proposals};
pub use self::authority::{Authority, ProposedRule, Refusal};
pub use self::bound::{Halvings, halved_bound};
pub use self::rule::Rule;
pub use self::settings::Settings;

/// Every axiom of the crawl, accepted or refused.
pub const SCHEMA: DatasetName<Json<AxiomVerdict>> = DatasetName::new("schema");
/// The same, before any is found to infer too much.
pub const VERDICTS: DatasetName<Json<AxiomVerdict>> = DatasetName::new("axiom-verdicts");
/// The accepted axioms whose rules join triples of data.
pub const JOIN_AXIOMS: DatasetName<Axiom> = DatasetName::new("join-axioms");
/// The accepted axioms.
pub const AXIOMS: DatasetName<Axiom> = DatasetName::new("axioms");
/// Those of them that merging by owl:sameAs alone needs.
pub const PROPERTY_AXIOMS: DatasetName<Axiom> = DatasetName::new("property-axioms");

/// What a triple can be in an axiom. A source's triples reach the reducer in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AxiomPart {
    /// An axiom by itself.
    Whole,
    /// A part of a restriction or of another axiom of several triples, but not of a list.
    Piece,
    /// The rdf:first or rdf:rest of a list.
    Cell,
}

impl AxiomPart {
    /// What the triple can be, if anything.
    #[inline]
    pub fn of(triple: &Triple<'_>) -> Option<Self> {
        use vocab::*;
        match (triple.predicate, triple.object) {
            (RDF_FIRST | RDF_REST, _) => Some(Self::Cell),
            (RDF_TYPE, OWL_ALL_DIFFERENT | OWL_ALL_DISJOINT_CLASSES | OWL_ALL_DISJOINT_PROPERTIES)
            | (OWL_SOME_VALUES_FROM | OWL_ALL_VALUES_FROM, _)
            | (OWL_ON_PROPERTY | OWL_ON_CLASS | OWL_HAS_VALUE, _)
            | (OWL_MAX_CARDINALITY | OWL_MAX_QUALIFIED_CARDINALITY | OWL_CARDINALITY | OWL_QUALIFIED_CARDINALITY, _)
            | (OWL_SOURCE_INDIVIDUAL | OWL_ASSERTION_PROPERTY | OWL_TARGET_INDIVIDUAL | OWL_TARGET_VALUE, _) => {
                Some(Self::Piece)
            }
            (predicate, _) if heads_list(predicate) => Some(Self::Piece),
            _ if assemble::lack_of_rule(triple).is_some() => Some(Self::Whole),
            _ => (!Rule::of_triple(triple).is_empty()).then_some(Self::Whole),
        }
    }
}

impl Field<'_> for AxiomPart {
    fn write(&self, line: &mut Vec<u8>) {
        (*self as u32).write(line);
    }

    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        [Self::Whole, Self::Piece, Self::Cell].get(u32::read(fields)? as usize).copied()
    }
}

impl SortKey<'_> for AxiomPart {}

records! {
    /// A triple that can be an [`AxiomPart`], with the documents of its subject and object where they have one.
    pub struct SchemaStatement<'a> {
        #[group] source: &'a [u8],
        #[group] is_trusted: bool,
        #[sort] part: AxiomPart,
        #[sort] triple: Triple<'a>,
        subject_document: Option<&'a [u8]>,
        object_document: Option<&'a [u8]>,
    }
}

/// A line of `schema`: whether an axiom of a source gives a rule.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AxiomVerdict {
    /// Its triples in N-Triples, one on each line.
    pub axiom: String,
    /// Who states it.
    pub source: String,
    /// Whether it counts.
    pub accepted: bool,
    /// Why not.
    pub reason: Option<String>,
    /// The kind of that reason.
    pub refusal: Option<Refusal>,
    /// Absent where all lists and restrictions of the source are refused at once.
    pub rule: Option<Rule>,
    /// What the rule is about, in the order that [`Rule`] gives.
    pub terms: Vec<String>,
    /// Those of a list's members that the source is not authoritative for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub foreign: Vec<String>,
    /// It is from a `--schema` file.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub trusted: bool,
}

/// An [`Axiom`] that owns its text.
pub type AxiomBuf = SerializedBuf<Encoded<'static, Axiom<'static>>>;

impl AxiomVerdict {
    /// Its axiom, if it is accepted.
    pub fn to_axiom(&self) -> Result<Option<AxiomBuf>> {
        let Some(rule) = self.rule.filter(|_| self.accepted) else { return Ok(None) };
        let mut triples = Vec::new();
        for line in self.axiom.lines() {
            triples.extend(Triple::decode(line.as_bytes())?.id().spelling());
        }
        let foreign: foldhash::HashSet<_> = self.foreign.iter().collect();
        let foreign: Vec<u8> = self.terms.iter().map(|term| b'0' + u8::from(foreign.contains(term))).collect();
        let terms = self.terms.join("\t");
        let (source, is_trusted, terms) = (self.source.as_bytes(), self.trusted, Rest(terms.as_bytes()));
        let axiom = Axiom { rule, source, is_trusted, triples: &triples, foreign: &foreign, terms };
        Ok(Some(Encoded::of(&axiom, &mut Vec::new()).to_buf()))
    }
}

records! {
    /// An accepted [`AxiomVerdict`], quick to load. `triples` are identifiers, and `foreign` has a digit for each term.
    pub struct Axiom<'a> {
        rule: Rule,
        source: &'a [u8],
        is_trusted: bool,
        triples: &'a [u8],
        foreign: &'a [u8],
        terms: Rest<'a>,
    }
}

impl<'a> Axiom<'a> {
    /// The identifiers of its triples. The one that names the kind of axiom comes first.
    pub fn triple_ids(&self) -> impl Iterator<Item = Id> + use<'a> {
        Id::parse_all(self.triples)
    }

    /// Those of its triples that name classes and properties, and no individual.
    pub fn vocabulary_triples(&self) -> impl Iterator<Item = Id> + use<'a> {
        let places = match self.rule {
            Rule::AllDifferent | Rule::AllDistinct => 0..0,
            Rule::OneOf => 0..1,
            Rule::HasValue | Rule::HasValueBack => 1..2,
            Rule::DeniedIndividual | Rule::DeniedValue => 2..3,
            _ => 0..usize::MAX,
        };
        self.triple_ids().take(places.end).skip(places.start)
    }

    /// Each term, and whether the source is authoritative for it.
    pub fn owned_terms(&self) -> impl Iterator<Item = (&'a [u8], bool)> + use<'a> {
        self.terms.fields().zip(self.foreign.iter().map(|&digit| digit == b'0'))
    }
}
