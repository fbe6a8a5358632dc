//! Sets of identifiers that name one thing, and the pivot that stands for each (Hogan et al. 2007, §4; 2012, §4 and §5).
//!
//! Asserted owl:sameAs links form a [`network`], which is filtered. Every other reason to merge is a [`claims::Claim`].

pub mod claims;
pub mod communities;
pub mod evidence;
pub mod fixpoint;
pub mod network;
mod settings;
pub mod void;

use std::cmp::Reverse;
use std::collections::BTreeSet;

use quadmill_rdf::{Quad, term, vocab};
use quadmill_streaming::old::{Field, Fields, Id, record};
use serde::{Deserialize, Serialize};

pub use self::settings::Settings;
use crate::reason::Blacklist;
use quadmill_streaming::DatasetName;

/// Every member of a set of two or more, with its pivot.
pub const IDENTITY_SETS: DatasetName<Identity> = DatasetName::new("identity-sets");
/// The reasons to merge.
pub const EVIDENCE: DatasetName<evidence::Evidence> = DatasetName::new("evidence");
/// The owl:sameAs links that a filter refused.
pub const REFUSED_LINKS: DatasetName<evidence::Evidence> = DatasetName::new("refused-links");
/// The placeholders: values that many hold, and that identify nothing.
pub const VOID_VALUES: DatasetName<quadmill_streaming::Json<void::Placeholder>> = DatasetName::new("void-values");

/// Counts the sets.
pub const SETS: &str = "sets";
/// Counts the sets of at least [`LARGE_SET`] members.
pub const LARGE_SETS: &str = "large-sets";
/// A size at which a set deserves a look.
pub const LARGE_SET: u64 = 100;

/// A reason to take two identifiers for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum Rule {
    SameAs,
    InverseFunctional,
    Functional,
    Cardinality,
    Key,
}

impl Rule {
    /// All five.
    pub const ALL: [Self; 5] = [Self::SameAs, Self::InverseFunctional, Self::Functional, Self::Cardinality, Self::Key];

    /// As in settings and datasets.
    pub fn name(self) -> &'static str {
        ["same-as", "inverse-functional", "functional", "cardinality", "key"][self as usize]
    }
}

impl Field<'_> for Rule {
    fn write(&self, line: &mut Vec<u8>) {
        line.extend_from_slice(self.name().as_bytes());
    }

    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        let name = fields.text();
        Self::ALL.into_iter().find(|rule| rule.name().as_bytes() == name)
    }
}

/// Which statements are reasons to merge.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Grounds {
    /// The rules that apply.
    pub rules: Vec<Rule>,
    /// As terms. Their statements identify nothing, and nor does what follows from those.
    pub ignored_properties: BTreeSet<String>,
    /// Sources whose statements do not count.
    pub blacklist: Blacklist,
}

impl Default for Grounds {
    fn default() -> Self {
        Self { rules: Rule::ALL.into(), ignored_properties: BTreeSet::new(), blacklist: Blacklist::default() }
    }
}

impl Grounds {
    /// Whether a property is ignored.
    #[inline]
    pub fn ignores(&self, property: &[u8]) -> bool {
        self.ignored_properties.iter().any(|ignored| ignored.as_bytes() == property)
    }

    /// Whether the statement may be a reason at all.
    #[inline]
    pub fn admits(&self, quad: &Quad<'_>) -> bool {
        !self.ignores(quad.predicate) && !self.blacklist.has(quad.source)
    }

    /// Whether the statement is a link of the network.
    #[inline]
    pub fn is_link(&self, quad: &Quad<'_>) -> bool {
        is_same_as(quad) && quad.subject != quad.object && self.rules.contains(&Rule::SameAs) && self.admits(quad)
    }
}

/// Which member of a set stands for it. A member is used where it is a subject or an object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Pivot {
    /// The one that most sources use.
    #[default]
    Sources,
    /// The one that is used most often in distinct quads.
    Occurrences,
    /// The one whose sources have the highest summed rank.
    Rank,
    /// The smallest.
    Lexical,
    /// One that was a pivot in the previous run, of the largest set; else as `Sources`.
    Stable,
}

/// Whether the statement is an owl:sameAs between two resources.
#[inline]
pub fn is_same_as(quad: &Quad<'_>) -> bool {
    quad.predicate == vocab::OWL_SAME_AS && !term::is_literal(quad.object)
}

/// The member with the greatest of these is the pivot: IRIs before blank nodes, then by weight, then the smallest.
pub fn preference(member: &[u8], weight: u64) -> impl Ord {
    (term::is_iri(member), weight, Reverse(term::text(member)))
}

record! {
    /// A use of a member of `set`. The member's weight is the sum over its distinct witnesses.
    pub struct Usage<'a> { set: Id, member: &'a [u8], witness: Option<Id>, weight: u64 }
}

record! {
    /// A line of `identity-sets` or `identities`.
    pub struct Identity<'a> { term: &'a [u8], pivot: &'a [u8] }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn iris_come_first_and_ties_go_to_the_smallest_text() {
        assert!(preference(b"<a:z>", 1) > preference(b"_:a", 9));
        assert!(preference(b"<a:z>", 2) > preference(b"<a:a>", 1));
        // With its bracket, the shorter IRI would be the greater.
        assert!(preference(b"<a:b>", 1) > preference(b"<a:b/c>", 1));
    }
}
