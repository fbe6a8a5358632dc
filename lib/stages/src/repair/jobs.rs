//! The jobs of the stage.
//!
//! The input `enumerations` is the dataset `axioms` once more, since an owl:oneOf states memberships. The input
//! `unranked` can take the place of `premises` where ranks do not matter.

use quadmill_rdf::Quad;
use quadmill_streaming::{CountsBy, Id, IdMap, Json, PerByte, jobs};

use super::{Backer, Change, ConstrainedFact, DiagnosisPart, FillerCheck, Removal, TracePart, ViolatedRule, Violation};
use crate::components::{Edge, Member};
use crate::rank::{Rank, TripleRank};
use crate::reason::joins::Joined;
use crate::reason::{AxiomRank, ClosureTriple, Derivation, Premise, Rules};
use crate::schema::Axiom;

jobs! {
    /// Finds the violations among the consequences about one entity, or about one pair.
    Detect = "repair-detect" {
        params: {
            /// Two values of a functional property count only if a join gives one, since a vote decides the others.
            values_are_voted: bool,
        },
        inputs: { premises: TripleRank<'_>, unranked: Quad<'_>, enumerations: Axiom<'_>, inferences: Joined<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        shuffle: ConstrainedFact<'_>,
        outputs: { unsolved: DiagnosisPart<'_>, suspicions: FillerCheck<'_>, fillers: FillerCheck<'_> },
        counters: { violations: CountsBy<ViolatedRule> },
    }

    /// A suspected violation of cls-maxqc1 is one if the value is in the class that the restriction names.
    Confirm = "repair-confirm" {
        inputs: { #[forward] fillers: FillerCheck<'_>, #[forward] suspicions: FillerCheck<'_> },
        shuffle: FillerCheck<'_>,
        outputs: { unsolved: DiagnosisPart<'_> },
        counters: { violations: CountsBy<ViolatedRule> },
    }

    /// Finds the premises from which the triples of violations follow. A violation has at most four.
    Supports = "repair-supports" {
        params: { has_joins: bool },
        inputs: { premises: TripleRank<'_>, unranked: Quad<'_>, enumerations: Axiom<'_>, inferences: Joined<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        join: { unsolved: DiagnosisPart<'_> => () },
        probe: Backer<'_>,
        entries_per_row: 4,
        outputs: { supports: DiagnosisPart<'_>, goals: TracePart<'_> },
    }

    /// Connects the terms that a derivation can pass between.
    Reach = "repair-reach" {
        inputs: { seeds: Premise<'_>, joined: Joined<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        outputs: { edges: Edge },
    }

    /// Gives all that a trace reads its component in that graph as its group, or one group for the whole.
    TraceParts = "repair-trace-parts" {
        params: { is_whole: bool },
        inputs: { goals: TracePart<'_>, seeds: Premise<'_>, inferences: Joined<'_> },
        join: { members: Member => Id },
        probe: TracePart<'_>,
        outputs: { parts: TracePart<'_> },
    }

    /// Finds the seeds that must go for each triple of a violation that follows through joins, or all that it follows from.
    Trace = "repair-trace" {
        params: { with_all_seeds: bool },
        inputs: { #[forward] parts: TracePart<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        shuffle: TracePart<'_>,
        outputs: { supports: DiagnosisPart<'_> },
    }

    /// Removes the weakest triple of each violation that no earlier removal has solved, in one task.
    Diagnose = "repair-diagnose" {
        inputs: { #[forward] parts: DiagnosisPart<'_> },
        gather: DiagnosisPart<'_>,
        outputs: { violations: Json<'_, Violation>, removed: Removal<'_> },
    }

    /// Connects the triples of each violation, and each of them with its supports.
    Edges = "repair-ties" {
        inputs: { parts: DiagnosisPart<'_> },
        outputs: { edges: Edge },
    }

    /// Gives each violation and each support its group, which is its component in that graph.
    Regroup = "repair-group" {
        inputs: { parts: DiagnosisPart<'_> },
        join: { members: Member => Id },
        probe: DiagnosisPart<'_>,
        outputs: { grouped: DiagnosisPart<'_> },
    }

    /// Does what repair-diagnose does, for each group apart.
    DiagnoseGroups = "repair-diagnose-groups" {
        inputs: { #[forward] grouped: DiagnosisPart<'_> },
        shuffle: DiagnosisPart<'_>,
        outputs: { violations: Json<'_, Violation>, removed: Removal<'_> },
    }

    /// Parts the premises into those that stay and those whose support is removed.
    Sift = "repair-sift-join" {
        inputs: { premises: TripleRank<'_>, enumerations: Axiom<'_>, seeds: Premise<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        #[in_reducers] join: { removed: Removal<'_> => () },
        probe: Premise<'_>,
        outputs: { staying: Premise<'_>, going: Premise<'_> },
    }

    /// Lists the subjects of all that follows from a removed premise, or from an inference of the joins that has changed.
    Touched = "repair-touched" {
        inputs: { premises: TripleRank<'_>, enumerations: Axiom<'_>, former_inferences: Joined<'_>, inferences: Joined<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank>, removed: Removal<'_> => IdMap<()> },
        shuffle: Change,
        outputs: { subjects: Id },
    }

    /// Replaces the triples of the touched subjects in the closure.
    Splice = "repair-splice" {
        inputs: { #[encoded] closure: ClosureTriple<'_>, #[encoded] redone: ClosureTriple<'_> },
        tables: { touched: Id => IdMap<()> },
        outputs: { repaired: ClosureTriple<'_> },
    }

    /// Splits the closure into what follows without the removed premises, at its new rank, and what does not.
    /// The premises come either with the table `removed`, or sifted. With `touched`, it does so only for those subjects.
    Reclose = "repair" {
        params: { min_rank: f64 },
        inputs: { premises: TripleRank<'_>, enumerations: Axiom<'_>, staying: Premise<'_>, going: Premise<'_>, inferences: Joined<'_>, former_inferences: Joined<'_> },
        tables: {
            axioms: Axiom<'_> => Rules,
            axiom_ranks: AxiomRank => IdMap<Rank>,
            removed: Removal<'_> => IdMap<()>,
            #[optional] touched: Id => IdMap<()>,
            #[optional] cutoff: ClosureTriple<'_> => PerByte<1>,
        },
        shuffle: Derivation<'_>,
        outputs: { repaired: ClosureTriple<'_>, diagnosis: ClosureTriple<'_> },
        counters: { inferred, asserted_lost },
    }
}
