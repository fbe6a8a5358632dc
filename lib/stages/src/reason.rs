//! The ranked closure of a crawl under OWL 2 RL (Bonatti et al., §4 and §7).
//!
//! [`Rules`] holds the accepted axioms as steps from one triple to the next. [`ConsequenceCache`] follows them once for each
//! property and class, to all consequences with their best rank. A mapper then needs one look-up for each triple.
//! What the [`joins`] of two triples infer, and what follows in the [`hierarchy`], is found before and added to the premises.
//!
//! ```text
//! triple-ranks ── premises                                 (ranked again if there is a blacklist)
//! premises, axioms ── reason-axioms ── axiom-ranks
//! axioms, axiom-ranks ── reason-hierarchy ── subsumptions
//! premises, joins, subsumptions ── reason ── closure ── reason-top ── closure, cutoff     (with reason.top_k)
//! ```

mod consequences;
pub mod hierarchy;
pub mod jobs;
pub mod joins;
mod premises;
mod restrictions;
mod rules;
mod settings;

use std::cmp::Reverse;

use quadmill_rdf::{Triple, term, vocab};
use quadmill_streaming::{DatasetName, Field, Fields, Id, records};

pub use self::consequences::{
    ConsequenceCache, Consequences, End, Focus, Memberships, PatternTerm, Reached, TriplePattern, reach,
};
use self::joins::Joined;
pub use self::joins::Relation;
pub use self::premises::Premise;
pub use self::rules::{Condition, RuleStep, Rules, TermNumber, UNLIMITED};
pub use self::settings::{RuleSet, Settings};
use crate::rank::{Rank, TripleRank};
use crate::schema::Axiom;

/// The asserted triples with the ranks that count in reasoning.
pub const PREMISES: DatasetName<TripleRank> = DatasetName::new("premises");
/// The ranks of the triples that the accepted axioms are made of.
pub const AXIOM_RANKS: DatasetName<AxiomRank> = DatasetName::new("axiom-ranks");
/// The accepted axioms but for those that would infer too much.
pub const APPLIED_AXIOMS: DatasetName<Axiom> = DatasetName::new("applied-axioms");
/// The premises that joins start from.
pub const SEEDS: DatasetName<Premise> = DatasetName::new("seeds");
/// What the joins infer. It is kept for `explain`.
pub const JOINS: DatasetName<Joined> = DatasetName::new("joins");
/// What follows about classes and properties.
pub const SUBSUMPTIONS: DatasetName<Joined> = DatasetName::new("subsumptions");
/// The premises and all that follows from them.
pub const CLOSURE: DatasetName<ClosureTriple> = DatasetName::new("closure");
/// The last triple of the top k, if there are that many.
pub const CUTOFF: DatasetName<ClosureTriple> = DatasetName::new("cutoff");

/// The source of inferences, where they are written as statements.
pub const INFERRED_GRAPH: &[u8] = b"<urn:quadmill:inferred>";

/// Whether a source states a triple.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub enum Origin {
    Inferred,
    Asserted,
}

impl Origin {
    /// The word for it in datasets.
    pub fn name(self) -> &'static str {
        if self == Self::Asserted { "asserted" } else { "inferred" }
    }
}

impl Field<'_> for Origin {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        line.extend_from_slice(self.name().as_bytes());
    }

    #[inline]
    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        let name = fields.text();
        [Self::Asserted, Self::Inferred].into_iter().find(|origin| origin.name().as_bytes() == name)
    }
}

records! {
    /// A line of `closure`, `repaired` or `diagnosis`.
    pub struct ClosureTriple<'a> { triple: Triple<'a>, rank: Rank, origin: Origin }

    /// The rank of a triple that an axiom may be made of.
    pub struct AxiomRank { triple: Id, rank: Rank }

    /// One way in which triples about a subject follow. Ranks are in units. `is_removed` tells of the premise.
    pub enum Derivation<'a> by subject: &'a [u8] {
        /// It is in the classes that `start` gives this end. They are most of all inferences, so they
        /// cross the shuffle as one short line, whose small fields fill the key's columns.
        Classes { #[sort] end: End, #[sort] is_removed: bool, start: TriplePattern, rank: u64 },
        /// Any other triple.
        Triple {
            #[sort] predicate: &'a [u8],
            #[sort] object: &'a [u8],
            rank: u64,
            is_removed: bool,
            is_asserted: bool,
        },
    }

    /// A triple of the closure that may be among the top k, which come first.
    pub struct TopCandidate<'a> { #[sort(desc)] rank: Rank, #[sort] triple: Triple<'a>, origin: Origin }
}

impl ClosureTriple<'_> {
    /// Whether it comes no later than `other` in the order of [`TopCandidate`].
    #[inline]
    pub fn precedes_or_is(&self, other: &ClosureTriple<'_>) -> bool {
        (Reverse(self.rank), self.triple) <= (Reverse(other.rank), other.triple)
    }
}

/// Whether a triple is RDF. Others take part in reasoning, but no source states them and none is written.
#[inline]
pub fn is_rdf(triple: &Triple<'_>) -> bool {
    !term::is_value(triple.subject) && term::is_iri(triple.predicate)
}

/// Whether an inferred triple is worth a line.
#[inline]
pub fn says_something(triple: &Triple<'_>) -> bool {
    match triple.predicate {
        vocab::RDF_TYPE => {
            !term::is_blank(triple.object) && !matches!(triple.object, vocab::OWL_THING | vocab::RDFS_RESOURCE)
        }
        vocab::OWL_SAME_AS => triple.subject != triple.object,
        _ => true,
    }
}
