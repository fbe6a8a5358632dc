//! The ranked closure of a crawl under rules with one data atom (Bonatti et al., §4 and §7).
//!
//! [`Rules`] holds the accepted axioms as steps from one triple to the next. [`Plans`] follows them once for each
//! property and class, to all consequences with their best rank. A mapper then needs one look-up for each triple.

mod blacklist;
mod plans;
mod premises;
mod rules;
mod settings;

use quadmill_rdf::{Triple, term, vocab};
use quadmill_streaming::old::{Channel, Field, Fields, Id, record};
use serde::{Deserialize, Serialize};

pub use self::blacklist::Blacklist;
pub use self::plans::{End, Focus, Memberships, Pattern, Plan, Plans, Reached, Slot, reach};
pub use self::premises::{Premise, for_each_premise};
pub use self::rules::{Condition, Rules, Step, Term, UNLIMITED};
pub use self::settings::Settings;
use crate::rank::Rank;

/// The asserted triples with the ranks that count in reasoning.
pub const PREMISES: quadmill_streaming::DatasetName<crate::rank::TripleRank> =
    quadmill_streaming::DatasetName::new("premises");

/// The side file of accepted [`Axiom`](crate::schema::Axiom)s.
pub const AXIOMS: &str = "axioms";
/// The side file of [`AxiomRank`]s. Without it no axiom limits a rank.
pub const AXIOM_RANKS: &str = "axiom-ranks";
/// The side file with the last [`Fact`] of the top k, if there are that many.
pub const CUTOFF: &str = "cutoff";
/// The side file of the identifiers of removed triples.
pub const REMOVED: &str = "removed";

/// The triples that still follow.
pub const KEPT: Channel = Channel(0);
/// Those that followed only before the removals.
pub const LOST: Channel = Channel(1);

/// Counts the inferred triples that were written to [`KEPT`].
pub const INFERRED: &str = "inferred";
/// Counts the asserted triples that were written to [`LOST`].
pub const ASSERTED_LOST: &str = "asserted-lost";

/// The parameters of the jobs that write a closure.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Params {
    /// Weaker triples are not written.
    pub min_rank: f64,
}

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

record! {
    /// A line of `closure`, `repaired` or `diagnosis`.
    pub struct Fact<'a> { subject: &'a [u8], predicate: &'a [u8], object: &'a [u8], rank: Rank, origin: Origin }
}

impl<'a> Fact<'a> {
    /// Its triple.
    pub fn triple(&self) -> Triple<'a> {
        Triple::new(self.subject, self.predicate, self.object)
    }

    /// The top k are those with the smallest of these.
    pub fn place(&self) -> impl Ord + use<'a> {
        (std::cmp::Reverse(self.rank), self.subject, self.predicate, self.object)
    }
}

record! {
    /// The rank of a triple that an axiom may be made of.
    pub struct AxiomRank { triple: Id, rank: Rank }
}

record! {
    /// One way in which triples about a subject follow. Ranks are in units. `is_removed` tells of the premise.
    pub enum Derivation<'a> by subject: &'a [u8] {
        /// It is in the classes that the plan of `start` gives this end. They are most of all inferences, so they
        /// cross the shuffle as one short line.
        Classes = b'a' { start: Pattern, end: End, rank: u64, is_removed: bool },
        /// Any other triple.
        Triple = b'b' { predicate: &'a [u8], object: &'a [u8], rank: u64, is_removed: bool, is_asserted: bool },
    }
}

record! {
    /// A line of `closure` on its way to the one reducer that takes the top k. `weakness` has a fixed width.
    pub struct Contender<'a> { all: &'a [u8], weakness: &'a [u8], fact: quadmill_streaming::Rest<'a> }
}

/// Whether a triple is RDF. Others take part in reasoning, but no source states them and none is written.
#[inline]
pub fn is_rdf(triple: &Triple<'_>) -> bool {
    !term::is_literal(triple.subject) && term::is_iri(triple.predicate)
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
