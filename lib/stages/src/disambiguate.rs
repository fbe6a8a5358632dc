//! Undoing merges that make a contradiction (Hogan et al. 2012, §7).
//!
//! Every constraint comes down to stances on a topic: the values of a functional property, the classes of a
//! disjointness axiom, the two ends of an owl:differentFrom. Two members are incompatible if, on some topic, each has a
//! value that agrees with none of the other's. So a contradiction that a member has by itself splits nothing.

mod bonds;
mod clusters;
mod settings;
mod stances;
mod topics;

use quadmill_streaming::old::{Channel, Id, Rest, record};
use serde::{Deserialize, Serialize};

pub use self::bonds::Bonds;
pub use self::clusters::{Clash, Clusters};
pub use self::settings::Settings;
pub use self::stances::{Contest, Stances};
pub use self::topics::{Seat, Topics, Value};
use crate::reason::Blacklist;
use crate::schema::Rule;
use crate::statement::Statement;
use quadmill_streaming::DatasetName;

/// The identity sets after the splits.
pub const IDENTITIES: DatasetName<crate::identity::Identity> = DatasetName::new("identities");
/// The sets that were split, and why.
pub const SPLITS: DatasetName<quadmill_streaming::Json<Split>> = DatasetName::new("splits");

/// The datasets that the job `disambiguate-traits` writes.
pub const TRAIT_OUTPUTS: &[&str] = &["traits", "pending"];
/// [`Trait`]s.
pub const TRAITS: Channel = Channel(0);
/// [`Pending`] ones.
pub const PENDING: Channel = Channel(1);

/// The datasets that the job `disambiguate-split` writes.
pub const SPLIT_OUTPUTS: &[&str] = &["splits", "members"];
/// [`Split`]s in JSON.
pub const SPLITS_CHANNEL: Channel = Channel(0);
/// The [`Member`](crate::components::Member)s of the parts of two or more.
pub const MEMBERS: Channel = Channel(1);
/// Counts the parts of the sets that were split.
pub const PARTS: &str = "parts";
/// Counts the sets past [`Params::max_set`].
pub const DISSOLVED: &str = "dissolved-sets";

/// The most contradictions, parts, and members of a part that a [`Split`] lists.
pub const MOST_LISTED: usize = 1000;

/// The parameters of the stage's jobs.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Params {
    /// Whether to find all that a split needs, or only enough to suspect a set.
    pub in_full: bool,
    /// A suspect set with more members is dissolved.
    pub max_set: u32,
    /// Sources whose statements do not count.
    pub blacklist: Blacklist,
}

impl Default for Params {
    fn default() -> Self {
        Self { in_full: false, max_set: Settings::default().max_set, blacklist: Blacklist::default() }
    }
}

record! {
    /// What is known of a member of a set. It is sorted on all fields. A `statement` is a line of N-Quads, or nothing.
    pub enum Trait<'a> by set: Id {
        /// It is one.
        Member = b'a' { term: &'a [u8], is_pivot: bool },
        /// It has what a [`Seat`] asks for: a class, or any value of a property.
        Seated = b'b' { key: Id, member: Id, statement: &'a [u8] },
        /// It has this [`Value`] on a topic, which is about the property `terms`, if about one.
        Stance = b'c' { topic: Id, member: Id, value: u64, text: u64, rule: Rule, terms: &'a [u8], statement: &'a [u8] },
        /// It has evidence with another, as have all in the group. Groups of one `value` count once.
        Bond = b'd' { group: Id, value: Id, weight: u32, a: Id, b: Id },
        /// It is in this class of concurrence.
        Feature = b'e' { value: Id, is_subject: bool, predicate: &'a [u8], member: Id },
    }
}

impl Trait<'_> {
    /// The same, of a member of `of`.
    pub fn in_set(mut self, of: Id) -> Self {
        let (Self::Member { set, .. }
        | Self::Seated { set, .. }
        | Self::Stance { set, .. }
        | Self::Bond { set, .. }
        | Self::Feature { set, .. }) = &mut self;
        *set = of;
        self
    }
}

record! {
    /// A [`Trait::Stance`] whose topic still lacks the set of the term at the other end of its statement.
    pub struct Pending<'a> { neighbour: Id, stance: Rest<'a> }
}

record! {
    /// What waits for the set of a member.
    pub enum Question<'a> by neighbour: Option<Id> {
        /// A [`Trait`].
        Trait = b'a' { line: Rest<'a> },
        /// A line of `evidence`.
        Evidence = b'b' { line: Rest<'a> },
    }
}

/// A line of `splits`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Split {
    /// Its pivot in `identity-sets`.
    pub set: String,
    /// Its members.
    pub size: u64,
    /// One for each two parts that evidence would have joined.
    pub contradictions: Vec<Contradiction>,
    /// The largest first.
    pub parts: Vec<Vec<String>>,
    /// Whether one of these lists is cut short.
    pub truncated: bool,
}

/// Two members that cannot be one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Contradiction {
    /// The constraint.
    pub rule: Rule,
    /// The smaller.
    pub a: String,
    /// The other.
    pub b: String,
    /// The classes or properties that the constraint is about.
    pub terms: Vec<String>,
    /// From which it follows.
    pub statements: Vec<Statement>,
}

record! {
    /// What a member's value on a topic rests on. Where that is a [`Seat`], it has the rule and the term.
    pub struct Witness<'a> { rule: Option<Rule>, terms: &'a [u8], statement: &'a [u8] }
}
