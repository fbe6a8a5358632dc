//! Finding contradictions, and choosing what to remove (Bonatti et al., §8 and Table A.6).
//!
//! The jobs in brackets take the place of the one above them where its input or its table does not fit in memory.
//! Violations that share neither a triple nor a support cannot solve each other. So they fall into groups,
//! which can be diagnosed apart.
//!
//! ```text
//! premises ── repair-detect ─┬─ unsolved
//!                            └─ suspicions, fillers ── repair-confirm ── unsolved
//! premises, unsolved ── repair-supports ── supports, goals
//! goals, seeds, joins ── repair-trace-parts ── repair-trace ── supports
//!                        (repair-reach, components …, repair-trace-parts, repair-trace)
//! unsolved, supports ── repair-diagnose ── violations, removed
//!                       (repair-ties, components …, repair-group, repair-diagnose-groups)
//! premises, removed ── repair-touched ── repair ── repair-splice ── repaired, diagnosis
//!                     (repair-sift-join, repair, for all subjects)
//! ```

mod constraints;
mod diagnosis;
pub mod jobs;
mod trace;
mod values;

use quadmill_rdf::Triple;
use quadmill_streaming::{CounterKey, DatasetName, Id, Json, records};
use serde::{Deserialize, Serialize};

pub use self::constraints::{Constraints, PairTriple};
pub use self::diagnosis::Diagnosis;
pub use self::trace::{Seed, Tracer};
pub use self::values::Values;
use crate::rank::Rank;
use crate::reason::{ClosureTriple, End, Premise, TermNumber, TriplePattern};
use crate::report::clip;
use crate::schema::Rule;
use crate::string;

/// The violations, with what was removed for each.
pub const VIOLATIONS: DatasetName<Json<Violation>> = DatasetName::new("violations");
/// Each asserted triple that goes.
pub const REMOVED: DatasetName<Removal> = DatasetName::new("removed");
/// The triples of the closure that still follow.
pub const REPAIRED: DatasetName<ClosureTriple> = DatasetName::new("repaired");
/// Those that followed only before the removals.
pub const DIAGNOSIS: DatasetName<ClosureTriple> = DatasetName::new("diagnosis");

/// A rule, as that by which violations are counted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ViolatedRule(pub Rule);

impl CounterKey for ViolatedRule {
    fn all() -> impl IntoIterator<Item = Self> {
        Rule::ALL.iter().copied().map(Self)
    }

    fn counter(self) -> impl AsRef<str> {
        format!("violations.{}", self.0.name())
    }
}

/// A triple of a violation, with its rank in the closure.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct ViolatingTriple {
    pub subject: String,
    pub predicate: String,
    pub object: String,
    pub rank: f64,
    /// The rank of the strongest asserted triple that would go with it. Earlier releases did not write it.
    #[serde(default)]
    pub support: f64,
}

impl ViolatingTriple {
    /// A triple with this rank.
    pub fn new(triple: Triple<'_>, rank: Rank) -> Self {
        let [subject, predicate, object] = [triple.subject, triple.predicate, triple.object].map(string);
        Self { subject, predicate, object, rank: rank.number(), support: 0.0 }
    }

    /// Its triple.
    pub fn triple(&self) -> Triple<'_> {
        Triple::new(self.subject.as_bytes(), self.predicate.as_bytes(), self.object.as_bytes())
    }
}

/// A line of `violations`: triples that cannot all be true.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Violation {
    /// The constraint.
    pub rule: Rule,
    /// What a vocabulary says, unless the constraint needs no axiom.
    pub axiom: Option<String>,
    /// That vocabulary.
    pub source: Option<String>,
    /// Distinct; once diagnosed, the weakest first.
    pub triples: Vec<ViolatingTriple>,
    /// Whether the weakest was removed for this violation. If not, an earlier removal had solved it.
    pub removed: bool,
}

impl Violation {
    /// A violation of a constraint that needs no axiom.
    pub fn new(rule: Rule, triples: impl IntoIterator<Item = ViolatingTriple>) -> Self {
        Self { rule, axiom: None, source: None, triples: triples.into_iter().collect(), removed: false }
    }

    /// Why the premises of its weakest triple go, in words.
    pub fn reason(&self) -> String {
        let spell =
            |it: &ViolatingTriple| [&it.subject, &it.predicate, &it.object].map(|term| clip(term.as_bytes())).join(" ");
        let ranked =
            Vec::from_iter(self.triples.iter().map(|it| format!("{} (rank {})", spell(it), Rank::nearest(it.support))));
        let verdict = match (&self.triples[..], &ranked[..]) {
            ([alone], _) => format!("{} cannot be true", spell(alone)),
            (_, [loser, others @ ..]) => format!("{loser} lost against {}", others.join(" and ")),
            _ => String::new(),
        };
        let axiom = self.source.as_ref().zip(self.axiom.as_ref());
        let since = axiom
            .map(|(source, axiom)| format!(", since {} says that {}", clip(source.as_bytes()), clip(axiom.as_bytes())));
        format!("{}: {verdict}{}", self.rule.name(), since.unwrap_or_default())
    }
}

records! {
    /// Something follows about a subject from a premise at a rank, before the repair or after it.
    pub struct Change { #[group] subject: Id, #[sort] premise: Id, #[sort] rank: Rank, is_after: bool }

    /// The asserted triple `support` goes. The reason is in words. It `is_for_value` if it has lost against another
    /// value of a functional property.
    pub struct Removal<'a> { #[group] support: Id, #[sort] reason: &'a [u8], #[sort] is_for_value: bool }

    /// What a reducer needs to see the violations about one entity, or about one pair. Ranks are in units.
    pub enum ConstrainedFact<'a> by key: Id {
        /// The entity is in the classes that `start` gives this end.
        Classes { #[sort] end: End, start: TriplePattern, rank: u64, entity: &'a [u8] },
        /// It is in this class.
        Class { class: TermNumber, rank: u64, entity: &'a [u8] },
        /// It has a value for a property whose values are limited. It `is_inferred` if a join has given it.
        Value { #[sort] property: TermNumber, #[sort] object: &'a [u8], rank: u64, is_inferred: bool, entity: &'a [u8] },
        /// A triple between the pair.
        Between { property: TermNumber, rank: u64, subject: &'a [u8], object: &'a [u8] },
        /// An asserted triple with an ill-typed literal, alone under its key.
        IllTyped { rank: u64, triple: Triple<'a> },
    }

    /// The join for cls-maxqc1, whose triples are about two entities. The key stands for a triple `y rdf:type c`.
    pub enum FillerCheck<'a> by membership: Id {
        /// It holds.
        Holds { rank: Rank },
        /// It is the last triple, of no rank yet, of what is a violation if it holds.
        Needed { violation: Json<'a, Violation> },
    }

    /// What the triple with the identifier `triple` follows from without a join.
    pub enum Backer<'a> {
        /// As in [`DiagnosisPart::Support`].
        Support { triple: Id, support: Id, rank: u64, is_definition: bool },
        /// A triple that a join may infer.
        Head { triple: Id, head: Triple<'a> },
    }

    /// What a [`Tracer`] reads. No derivation leaves a `group`.
    pub enum TracePart<'a> by group: Id {
        /// A triple of some violation follows from `head`.
        Goal { triple: Id, head: Triple<'a> },
        /// A premise that joins start from.
        Seed { seed: Premise<'a> },
        /// What they infer.
        Joined { triple: Triple<'a> },
    }

    /// What a diagnosis reads. `group` is one of the record's triples, until `repair-group` finds the group.
    pub enum DiagnosisPart<'a> by group: Id {
        /// A violation, with the identifiers of its triples.
        Violation { triples: &'a [u8], violation: Json<'a, Violation> },
        /// A triple of some violation follows from the asserted triple `support`, whose rank is in units.
        Support { triple: Id, support: Id, rank: u64, is_definition: bool },
    }
}
