//! Finding contradictions, and choosing what to remove (Bonatti et al., §8 and Table A.6).

mod constraints;
mod diagnosis;

use quadmill_rdf::Triple;
use quadmill_streaming::old::{Channel, Id, Output, Result, json, record};
use serde::{Deserialize, Serialize};

pub use self::constraints::{Constraints, Link};
pub use self::diagnosis::Diagnosis;
use crate::rank::Rank;
use crate::reason::{End, Pattern, Term};
use crate::schema::Rule;
use crate::string;
use quadmill_streaming::DatasetName;

/// The violations, with what was removed for each.
pub const VIOLATIONS: DatasetName<quadmill_streaming::Json<Violation>> = DatasetName::new("violations");

/// The datasets that the job `repair-detect` writes.
pub const DETECT_OUTPUTS: &[&str] = &["conflicts", "suspicions", "fillers"];
/// [`Knot::Violation`]s.
pub const CONFLICTS: Channel = Channel(0);
/// [`Suspicion::Needs`].
pub const SUSPICIONS: Channel = Channel(1);
/// [`Suspicion::Member`]s.
pub const FILLERS: Channel = Channel(2);

/// The datasets that a diagnosis writes.
pub const DIAGNOSE_OUTPUTS: &[&str] = &["violations", "removed"];
/// Every [`Violation`] with its outcome, in JSON.
pub const VIOLATIONS_CHANNEL: Channel = Channel(0);
/// The identifier of each asserted triple that goes.
pub const REMOVED: Channel = Channel(1);

/// The counter of the violations of a rule.
pub fn counter(rule: Rule) -> String {
    format!("{VIOLATIONS_OF}{}", rule.name())
}
/// What the names of those counters start with.
pub const VIOLATIONS_OF: &str = "violations.";

/// A triple of a violation, with its rank in the closure.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Party {
    pub subject: String,
    pub predicate: String,
    pub object: String,
    pub rank: f64,
}

impl Party {
    /// The party of a triple.
    pub fn new(triple: Triple<'_>, rank: Rank) -> Self {
        let [subject, predicate, object] = [triple.subject, triple.predicate, triple.object].map(string);
        Self { subject, predicate, object, rank: rank.number() }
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
    pub triples: Vec<Party>,
    /// Whether the weakest was removed for this violation. If not, an earlier removal had solved it.
    pub removed: bool,
}

impl Violation {
    /// A violation of a constraint that needs no axiom.
    pub fn new(rule: Rule, triples: impl IntoIterator<Item = Party>) -> Self {
        Self { rule, axiom: None, source: None, triples: triples.into_iter().collect(), removed: false }
    }

    /// Writes it as a [`Knot`], and counts it.
    pub fn emit(mut self, out: &mut Output<'_>) -> Result<()> {
        self.triples.sort_by(|a, b| a.triple().cmp(&b.triple()));
        self.triples.dedup_by(|a, b| a.triple() == b.triple());
        let ids: Vec<Id> = self.triples.iter().map(|party| party.triple().id()).collect();
        let facts: Vec<u8> = ids.iter().flat_map(|id| id.spelling()).collect();
        out.count(&counter(self.rule), 1);
        out.emit_to(CONFLICTS, &Knot::Violation { group: ids[0], facts: &facts, json: &json::line(&self)? })
    }
}

record! {
    /// What a reducer needs to see the violations about one entity, or about one pair. Ranks are in units.
    pub enum Clue<'a> by key: Id {
        /// The entity is in the classes that the plan of `start` gives this end.
        Classes = b'a' { start: Pattern, end: End, rank: u64, entity: &'a [u8] },
        /// It is in this class.
        Class = b'b' { class: Term, rank: u64, entity: &'a [u8] },
        /// It has a value for a property of which some class allows none.
        Value = b'c' { property: Term, object: &'a [u8], rank: u64 },
        /// A triple between the pair.
        Link = b'd' { property: Term, rank: u64, subject: &'a [u8], object: &'a [u8] },
        /// An asserted triple with an ill-typed literal, alone under its key.
        IllTyped = b'e' { rank: u64, subject: &'a [u8], predicate: &'a [u8], object: &'a [u8] },
    }
}

record! {
    /// The join for cls-maxqc1, whose triples are about two entities. The key stands for a triple `y rdf:type c`.
    pub enum Suspicion<'a> by membership: Id {
        /// It holds.
        Member = b'a' { rank: Rank },
        /// This [`Violation`] in JSON is one if its last triple, of no rank yet, holds.
        Needs = b'b' { json: &'a [u8] },
    }
}

record! {
    /// What a diagnosis reads. `group` starts as one of the line's facts; lines that share a fact or a support must meet.
    pub enum Knot<'a> by group: Id {
        /// A [`Violation`] in JSON, with the identifiers of its triples.
        Violation = b'a' { facts: &'a [u8], json: &'a [u8] },
        /// A triple of some violation follows from the asserted triple `support`.
        Support = b'b' { fact: Id, support: Id, rank: u64, is_definition: bool },
    }
}
