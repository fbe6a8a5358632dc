//! The jobs of the stage.
//!
//! The input `enumerations` is the dataset `axioms` once more, since an owl:oneOf states memberships.

use quadmill_rdf::Quad;
use quadmill_streaming::{IdMap, Json, PerByte, jobs};

use super::hierarchy::Mention;
use super::joins::{Effort, Fact, Joined, Match, MatchRow};
use super::{AxiomRank, ClosureTriple, Derivation, Premise, Rules, TopCandidate};
use crate::identity::Grounds;
use crate::rank::{Rank, TripleRank};
use crate::schema::{Axiom, AxiomVerdict};

jobs! {
    /// Picks the ranks of the triples that the accepted axioms are made of.
    AxiomRanks = "reason-axioms" {
        inputs: { premises: TripleRank<'_> },
        tables: { axioms: Axiom<'_> => PerByte<1> },
        outputs: { axiom_ranks: AxiomRank },
    }

    /// Picks the premises from which a fact follows. Of the `unranked`, only those that are `grounds` count.
    Seeds = "reason-seeds" {
        params: { grounds: Grounds },
        inputs: { premises: TripleRank<'_>, unranked: Quad<'_>, enumerations: Axiom<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        outputs: { seeds: Premise<'_> },
    }

    /// Runs all rounds of the joins in one task, and picks the seeds that they have used unless it `skips_seeds`. It
    /// writes only the efforts that pass the bound, if there are any, and nothing if it outgrows its budget.
    Saturate = "reason-saturate" {
        params: { bound: u64, budget: u64, skips_seeds: bool },
        inputs: { #[forward] seeds: Premise<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        gather: Premise<'_>,
        outputs: { joined: Joined<'_>, used_seeds: Premise<'_>, efforts: Effort },
        counters: { outgrown },
    }

    /// Adds the facts that follow from seeds and matches to the known ones, where they are shorter or stronger.
    Facts = "reason-facts" {
        inputs: { seeds: Premise<'_>, matches: Match<'_>, known: Fact<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        shuffle: Fact<'_>,
        outputs: { facts: Fact<'_> },
        counters: { new_facts },
    }

    /// Matches the pairs of facts that share a term, and of which at least one is new.
    Pairs = "reason-match" {
        params: { round: u32, bound: u64 },
        inputs: { facts: Fact<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        shuffle: MatchRow<'_>,
        outputs: { matches: Match<'_>, efforts: Effort },
    }

    /// Adds up what each axiom has matched.
    Efforts = "reason-efforts" {
        inputs: { #[forward] efforts: Effort },
        shuffle: Effort,
        outputs: { sums: Effort },
    }

    /// Keeps the strongest and earliest derivation of each joined triple.
    Strongest = "reason-joined" {
        inputs: { #[forward] matches: Match<'_> },
        shuffle: Match<'_>,
        outputs: { joined: Joined<'_> },
    }

    /// Takes out the axioms with these keys and refuses their verdicts. With `trusted`, those of `--schema` go too.
    LeaveOut = "reason-leave-out" {
        params: { keys: String, trusted: bool },
        inputs: { all_axioms: Axiom<'_>, all_verdicts: Json<'_, AxiomVerdict> },
        outputs: { kept: Axiom<'_>, verdicts: Json<'_, AxiomVerdict>, refused: Json<'_, AxiomVerdict> },
    }

    /// Writes the wider terms, the equivalents, the domains and the ranges of each class and property.
    Hierarchy = "reason-hierarchy" {
        inputs: { mentioning: Axiom<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        shuffle: Mention<'_>,
        outputs: { subsumptions: Joined<'_>, too_deep: Mention<'_> },
    }

    /// rank(t) = max over the derivations of t, of the min over the premise and the axioms of one.
    Closure = "reason" {
        params: { min_rank: f64 },
        inputs: { premises: TripleRank<'_>, enumerations: Axiom<'_>, inferences: Joined<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        shuffle: Derivation<'_>,
        outputs: { closure: ClosureTriple<'_> },
        counters: { inferred },
    }

    /// Keeps the k strongest triples, and writes the last of them apart.
    Top = "reason-top" {
        params: { top_k: u64 },
        inputs: { closure: ClosureTriple<'_> },
        gather_sorted: TopCandidate<'_>,
        outputs: { closure: ClosureTriple<'_>, cutoff: ClosureTriple<'_> },
        counters: { inferred },
    }
}
