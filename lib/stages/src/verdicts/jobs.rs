//! The jobs of the stage.

use quadmill_rdf::Quad;
use quadmill_streaming::{Encoded, Id, IdMap, Json, jobs};

use super::disputes::{DisputeFact, PlacedEvidence, SiftProbe, Tie};
use super::{ListedVerdict, Verdict, VerdictFact};
use crate::blacklist::Blacklist;
use crate::components::{Edge, Member};
use crate::identity::Identity;
use crate::identity::claims::Claim;
use crate::identity::evidence::Evidence;

jobs! {
    /// Reads files of verdicts in any format, and fails if some contradict each other.
    Read = "verdicts-read" {
        gather_sorted: Verdict<'_>,
        outputs: { given_verdicts: Verdict<'_>, verdict_terms: Id },
        counters: { same, different, passed_over },
    }

    /// Finds which terms of the verdicts the crawl has, and what the verdicts say of those.
    Locate = "verdicts-locate" {
        inputs: { quads: Quad<'_>, given_verdicts: Verdict<'_> },
        tables: { terms: Id => IdMap<()> },
        gather_sorted: VerdictFact<'_>,
        outputs: { known_verdicts: Verdict<'_>, verdicts: Json<'_, ListedVerdict> },
        counters: { with_missing_terms },
    }

    /// Makes an edge of each verdict, and a line of evidence of each that says `same`.
    Edges = "verdicts-edges" {
        inputs: { known_verdicts: Verdict<'_> },
        outputs: { same_edges: Edge, different_edges: Edge, verdict_evidence: Evidence<'_> },
    }

    /// Names each set that holds two terms which a verdict keeps apart.
    Disputes = "verdicts-disputes" {
        inputs: { members: Member, different_edges: Edge },
        tables: { terms: Id => IdMap<()> },
        gather_sorted: DisputeFact,
        outputs: { disputed_sets: Id },
    }

    /// Lists the members of those sets.
    Disputed = "verdicts-disputed" {
        inputs: { members: Member },
        join: { disputed_sets: Id => () },
        probe: Member,
        outputs: { disputed: Member },
    }

    /// Parts the claims that disputed members hold from the others, and drops the edges between such members.
    Sift = "verdicts-sift" {
        inputs: { #[encoded] edges: Edge, #[encoded] claims: Claim<'_> },
        join: { disputed: Member => () },
        probe: SiftProbe<'_>,
        outputs: {
            edges: Edge,
            claims: Claim<'_>,
            key_claims: Claim<'_>,
            disputed_claims: Claim<'_>,
            disputed_key_claims: Claim<'_>,
        },
    }

    /// Finds all that tells which members of a disputed set belong together.
    Ties = "verdicts-ties" {
        params: { blacklist: Blacklist },
        inputs: { #[encoded] evidence: Evidence<'_>, different_edges: Edge, quads: Quad<'_> },
        join: { disputed: Member => Id },
        probe: Tie<'_>,
        outputs: { ties: Tie<'_> },
    }

    /// Joins the members of each disputed set, but for the weakest evidence between two that a verdict keeps apart.
    /// Gives each new join as an edge, and as a tie for the next round.
    Cut = "verdicts-cut" {
        inputs: { #[forward] ties: Tie<'_> },
        shuffle: Tie<'_>,
        outputs: { edges: Edge, ties: Tie<'_> },
        counters: { new_merges },
    }

    /// Gives each line of evidence the set of its first term.
    Place = "verdicts-place" {
        inputs: { #[encoded] evidence: Evidence<'_> },
        join: { members: Member => Id },
        probe: Encoded<'_, Evidence<'_>>,
        outputs: { placed: PlacedEvidence<'_> },
    }

    /// Marks the lines whose second term is in another set.
    Overrule = "verdicts-overrule" {
        inputs: { placed: PlacedEvidence<'_> },
        join: { members: Member => Id },
        probe: PlacedEvidence<'_>,
        outputs: { evidence: Evidence<'_> },
    }

    /// Puts the pivot of each term in its place.
    Pivots = "verdicts-pivots" {
        inputs: { identities: Identity<'_>, known_verdicts: Verdict<'_> },
        tables: { terms: Id => IdMap<()> },
        gather_sorted: VerdictFact<'_>,
        outputs: { pivot_verdicts: Verdict<'_> },
    }
}
