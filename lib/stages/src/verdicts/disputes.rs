//! The records by which `identity` obeys verdicts.
//!
//! A set is *disputed* if it holds two terms that a verdict keeps apart. Its members are taken out of the fixpoint and
//! joined again by a [`Cut`](super::Cut). The two take turns until no more is joined, so no merge is left that rests
//! on one that a verdict has undone.
//!
//! ```text
//! known-verdicts ── verdicts-edges ── same-edges, different-edges, verdict-evidence
//! members, different-edges ── verdicts-disputes ── disputed-sets ── verdicts-disputed ── disputed
//! kept-edges, claims, disputed ── verdicts-sift ── the edges and claims for the fixpoint, and the disputed claims
//! the disputed claims ── identity-values ── identity-groups ── verdicts-ties ── verdicts-cut ── more edges …
//! evidence, members ── verdicts-place ── verdicts-overrule ── evidence
//! ```

use quadmill_streaming::{DatasetName, Encoded, Id, records};

use crate::components::Edge;
use crate::identity::claims::Claim;
use crate::identity::evidence::Evidence;

/// The known verdicts that say `same`.
pub const SAME_EDGES: DatasetName<Edge> = DatasetName::new("same-edges");
/// Those with their files and lines.
pub const VERDICT_EVIDENCE: DatasetName<Evidence> = DatasetName::new("verdict-evidence");
/// The known verdicts that say `different`.
pub const DIFFERENT_EDGES: DatasetName<Edge> = DatasetName::new("different-edges");
/// The sets that had to be cut, each once.
pub const DISPUTED_SETS: DatasetName<Id> = DatasetName::new("disputed-sets");

/// The reason in a line of `evidence` whose terms are in two sets.
pub const OVERRULED: &str = "a verdict keeps their sets apart";

records! {
    /// What tells whether a set is disputed.
    #[sort]
    pub enum DisputeFact {
        /// A term of a verdict is in this set.
        Member { id: Id, set: Id },
        /// A verdict keeps two terms apart.
        Different { a: Id, b: Id },
    }

    /// A reason to merge, which waits to learn whether its set is disputed.
    pub enum SiftProbe<'a> {
        /// A link.
        Edge { edge: Encoded<'a, Edge> },
        /// A claim of any role.
        Claim { claim: Encoded<'a, Claim<'a>> },
    }

    /// What bears on the cut of a disputed set.
    #[sort]
    pub enum Tie<'a> by set: Id {
        /// Two members are one, by a verdict or by an earlier round.
        Same { a: Id, b: Id },
        /// A verdict keeps two terms apart, which may be in two sets.
        Different { a: Id, b: Id },
        /// Two members have evidence, as have all in the group. Groups of one `value` count once.
        Evidence { group: Id, value: Id, weight: u32, a: Id, b: Id, error: Option<f64> },
        /// A member shares this value with all who have it for the predicate.
        Feature { value: Id, is_subject: bool, predicate: &'a [u8], member: Id },
    }

    /// A line of evidence, with the set of its first term.
    pub struct PlacedEvidence<'a> { set: Id, line: Encoded<'a, Evidence<'a>> }
}

impl Tie<'_> {
    /// The same, in the set `of`.
    pub fn in_set(mut self, of: Id) -> Self {
        let (Self::Same { set, .. }
        | Self::Different { set, .. }
        | Self::Evidence { set, .. }
        | Self::Feature { set, .. }) = &mut self;
        *set = of;
        self
    }
}
