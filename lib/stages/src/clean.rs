//! The crawl both repaired and merged, with one value for each single-valued property.
//!
//! A merge can bring statements together that contradict each other, so the rewritten crawl is repaired once more,
//! under the axioms that a reader would find in it. The round is repeated only if it has lost a source or a part of an
//! axiom, since either can make another axiom count.
//!
//! ```text
//! quads, removed ── clean-sift ── consolidate … ── statements
//! concept-evidence ── clean-preferred ── replaced-concepts           (with clean.vocabularies)
//! statements, replaced-concepts ── clean-translate ── statements
//! in each round:
//!   statements ── clean-survey ── rank-documents, schema ── axioms
//!   statements ── repair-detect, repair-supports ── clean-suspects ── rank-triples, repair-detect … ── removals
//!   statements ── clean-vote ─┬─ clean-losers ── removals
//!                             └─ conflicts
//!   statements, removals ── clean-sift ── statements, left-out       (for each of the two)
//! statements ── rank-triples, reason ── clean-inferred               (with clean.inferred)
//! ```

mod election;
pub mod jobs;
mod settings;

use quadmill_rdf::{Quad, Triple, vocab};
use quadmill_streaming::{CounterKey, DatasetName, Field, Fields, Id, Json, records};
use serde::{Deserialize, Serialize};

pub use self::election::{Election, Nominees, Outcome, Standing, Voter};
pub use self::settings::{Listed, Namespaces, Properties, Settings};
use crate::rank::Rank;

/// The statements that stay, with their sources.
pub const CLEAN: DatasetName<Quad> = DatasetName::new("clean");
/// The values that contradicted each other, and which of them stays.
pub const CONFLICTS: DatasetName<Json<Conflict>> = DatasetName::new("conflicts");
/// All other statements, each with its reason.
pub const LEFT_OUT: DatasetName<LeftOut> = DatasetName::new("left-out");
/// The classes and properties that give way to those of a preferred vocabulary.
pub const REPLACED_CONCEPTS: DatasetName<Replacement> = DatasetName::new("replaced-concepts");

/// The role of the object of `rdf:type`.
pub const CLASS: &[u8] = b"class";
/// The role of a predicate.
pub const PROPERTY: &[u8] = b"property";

/// The term of a triple that a [`Replacement`] applies to, after its role.
pub fn concept_of<'t, 'a>(triple: &'t mut Triple<'a>) -> (&'static [u8], &'t mut &'a [u8]) {
    if triple.predicate == vocab::RDF_TYPE { (CLASS, &mut triple.object) } else { (PROPERTY, &mut triple.predicate) }
}

/// What a [`Replacement`] is found by.
pub fn replacement_key(role: &[u8], term: &[u8]) -> Id {
    Id::of(role).and(Id::of(term))
}

/// Why a statement is not in `clean`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cause {
    /// The user does not believe its source.
    Blacklist,
    /// The stage `repair` has removed it.
    #[default]
    Repair,
    /// The pivots stand for it.
    SameAs,
    /// It lost a violation among the rewritten statements.
    Merge,
    /// Another value of its property stays.
    SingleValue,
}

impl Cause {
    /// The word for it in `left-out`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Blacklist => "blacklist",
            Self::Repair => "repair",
            Self::SameAs => "same-as",
            Self::Merge => "merge",
            Self::SingleValue => "single-value",
        }
    }
}

impl CounterKey for Cause {
    fn all() -> impl IntoIterator<Item = Self> {
        [Self::Repair, Self::Blacklist, Self::SameAs, Self::Merge, Self::SingleValue]
    }

    fn counter(self) -> impl AsRef<str> {
        format!("left-out.{}", self.name())
    }
}

impl Field<'_> for Cause {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        line.extend_from_slice(self.name().as_bytes());
    }

    #[inline]
    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        let name = fields.text();
        Self::all().into_iter().find(|cause| cause.name().as_bytes() == name)
    }
}

records! {
    /// A line of `left-out`. The reason is in words. What went after the rewriting has its pivots.
    pub struct LeftOut<'a> { triple: Triple<'a>, source: &'a [u8], cause: Cause, reason: &'a [u8] }

    /// A line of `replaced-concepts`. The `role` is [`CLASS`] or [`PROPERTY`].
    pub struct Replacement<'a> { term: &'a [u8], preferred: &'a [u8], role: &'a [u8], confidence: Rank }

    /// A match of a term with one that is preferred to it. Places are those in `clean.vocabularies`.
    pub struct Offer<'a> {
        #[sort] place: u32,
        #[sort] term: &'a [u8],
        #[sort] role: &'a [u8],
        #[sort] preferred_place: u32,
        #[sort(desc)] confidence: Rank,
        #[sort] preferred: &'a [u8],
    }

    /// A statement on its way to the removals, which may list its triple.
    pub enum Sifted<'a> {
        /// It goes whatever they say.
        Blacklisted { quad: Quad<'a> },
        /// An owl:sameAs, which goes too, for another reason if they list it.
        Link { quad: Quad<'a> },
        /// It goes for this cause if they list it.
        Other { cause: Cause, is_vocabulary: bool, quad: Quad<'a> },
    }

    /// A source of the statements, with repeats.
    pub struct SourceSeen<'a> { #[group] source: &'a [u8] }

    /// A source gives a single-valued property a value. The `seat` stands for the subject, the property and the language.
    /// Each is sent in both forms, since values are picked in one order and counted in another.
    pub enum Ballot<'a> by seat: Id {
        /// Those for one value come in a row.
        Nomination { #[sort] value: &'a [u8], #[sort] voter: Id, rank: Rank },
        /// Those of one voter come in a row, the strongest voter first. The value follows from the triple `premise`.
        Vote {
            #[sort(desc)] rank: Rank,
            #[sort] voter: Id,
            #[sort] value: &'a [u8],
            #[sort] source: &'a [u8],
            subject: &'a [u8],
            predicate: &'a [u8],
            premise: Id,
        },
    }

    /// The triple `premise` has given a value.
    pub struct Backing<'a> { value: &'a [u8], premise: Id }
}

/// A line of `conflicts`: values of which a subject can have only one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Conflict {
    /// A pivot.
    pub subject: String,
    /// The single-valued property.
    pub predicate: String,
    /// The value that stays.
    pub winner: Value,
    /// The summed rank with which it won, which includes that of values that agree with it.
    pub support: f64,
    /// The other spellings and precisions of the winner, the strongest first.
    pub agreeing: Vec<Value>,
    /// The values that contradict it, likewise.
    pub losers: Vec<Value>,
    /// Whether a list of values or of sources stops early.
    pub truncated: bool,
}

/// A value in a [`Conflict`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Value {
    /// The term.
    pub value: String,
    /// The summed rank of those who state just this term.
    pub rank: f64,
    /// They, the strongest first.
    pub sources: Vec<String>,
}

impl Conflict {
    /// The winner and all others.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        [&self.winner].into_iter().chain(&self.agreeing).chain(&self.losers)
    }
}
