//! The jobs of the stage.

use quadmill_rdf::Quad;
use quadmill_streaming::{Encoded, Id, Json, jobs};

use super::confidence::{Confidence, SetFact};
use super::{PendingValue, Split, Trait, TraitProbe};
use crate::blacklist::Blacklist;
use crate::components::Member;
use crate::identity::Identity;
use crate::identity::evidence::Evidence;
use crate::reason::Rules;
use crate::schema::Axiom;

jobs! {
    /// Finds the classes of the members of sets and their values under constraints. In full, it also finds the
    /// statements behind those, and all that tells how strongly two members belong together.
    Traits = "disambiguate-traits" {
        params: { in_full: bool, blacklist: Blacklist },
        inputs: { quads: Quad<'_>, list_axioms: Axiom<'_>, #[encoded] evidence: Evidence<'_> },
        tables: { axioms: Axiom<'_> => Rules },
        join: { members: Identity<'_> => Id },
        probe: TraitProbe<'_>,
        outputs: { traits: Trait<'_>, pending: PendingValue<'_> },
    }

    /// Completes each constraint that is about two terms with the set of the other term.
    Neighbours = "disambiguate-neighbours" {
        inputs: { #[encoded] pending: PendingValue<'_> },
        join: { sets: Identity<'_> => Id },
        probe: Encoded<'_, PendingValue<'_>>,
        outputs: { traits: Trait<'_> },
    }

    /// Names each set in which two members have values under one constraint that may disagree.
    Suspect = "disambiguate-suspect" {
        inputs: { #[forward] traits: Trait<'_> },
        tables: { axioms: Axiom<'_> => Rules },
        shuffle: Trait<'_>,
        outputs: { suspect_sets: Id },
    }

    /// Parts the members of suspect sets from those of the others.
    Sift = "disambiguate-sift" {
        inputs: { #[encoded] sets: Identity<'_> },
        join: { suspect_sets: Id => () },
        probe: Encoded<'_, Identity<'_>>,
        outputs: { sound: Identity<'_>, suspect: Identity<'_> },
    }

    /// Joins the members of each suspect set again, strongest pair first, unless that makes a contradiction.
    /// A set with more than max_set members is dissolved.
    Rebuild = "disambiguate-split" {
        params: { max_set: Option<u32> },
        inputs: { members: Identity<'_>, #[forward] traits: Trait<'_> },
        tables: { axioms: Axiom<'_> => Rules },
        shuffle: Trait<'_>,
        outputs: { splits: Json<'_, Split>, members: Member },
        counters: { parts, dissolved_sets },
    }

    /// Gives the evidence and the names of each member its set.
    SetFacts = "disambiguate-facts" {
        params: { blacklist: Blacklist },
        inputs: { evidence: Evidence<'_>, quads: Quad<'_> },
        join: { identities: Identity<'_> => Id },
        probe: SetFact<'_>,
        outputs: { facts: SetFact<'_> },
    }

    /// Finds the weakest join of each set, and how sure that is.
    Confidences = "disambiguate-confidence" {
        inputs: { identities: Identity<'_>, #[forward] facts: SetFact<'_> },
        shuffle: SetFact<'_>,
        outputs: { confidences: Confidence<'_> },
    }
}
