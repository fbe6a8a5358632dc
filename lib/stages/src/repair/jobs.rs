//! The jobs of the stage.
//!
//! The input `enumerations` is the dataset `axioms` once more, since an owl:oneOf states memberships.

use quadmill_streaming::{CountsBy, Encoded, Id, IdMap, Json, PerByte, jobs};

use super::{ConflictPart, ConstrainedFact, FillerCheck, ViolatedRule, Violation};
use crate::components::{Edge, Member};
use crate::rank::{Rank, TripleRank};
use crate::reason::{AxiomRank, ClosureTriple, Derivation, Premise, Rules};
use crate::schema::Axiom;

jobs! {
    /// Finds the violations among the consequences about one entity, or about one pair.
    Detect = "repair-detect" {
        inputs: { premises: TripleRank<'_>, enumerations: Axiom<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        shuffle: ConstrainedFact<'_>,
        outputs: { conflicts: ConflictPart<'_>, suspicions: FillerCheck<'_>, fillers: FillerCheck<'_> },
        counters: { violations: CountsBy<ViolatedRule> },
    }

    /// A suspected violation of cls-maxqc1 is one if the value is in the class that the restriction names.
    Confirm = "repair-confirm" {
        inputs: { #[forward] fillers: FillerCheck<'_>, #[forward] suspicions: FillerCheck<'_> },
        shuffle: FillerCheck<'_>,
        outputs: { conflicts: ConflictPart<'_> },
        counters: { violations: CountsBy<ViolatedRule> },
    }

    /// Finds the premises from which the triples of violations follow. A violation has at most four.
    Supports = "repair-supports" {
        inputs: { premises: TripleRank<'_>, enumerations: Axiom<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        join: { conflicts: ConflictPart<'_> => () },
        probe: Encoded<'_, ConflictPart<'_>>,
        entries_per_row: 4,
        outputs: { supports: ConflictPart<'_> },
    }

    /// Removes the weakest triple of each violation that no earlier removal has solved, in one task.
    Diagnose = "repair-diagnose" {
        inputs: { #[forward] parts: ConflictPart<'_> },
        gather: ConflictPart<'_>,
        outputs: { violations: Json<'_, Violation>, removed: Id },
    }

    /// Connects the triples of each violation, and each of them with its supports.
    Edges = "repair-ties" {
        inputs: { parts: ConflictPart<'_> },
        outputs: { edges: Edge },
    }

    /// Gives each violation and each support its conflict group, which is its component in that graph.
    Regroup = "repair-group" {
        inputs: { parts: ConflictPart<'_> },
        join: { members: Member => Id },
        probe: ConflictPart<'_>,
        outputs: { grouped: ConflictPart<'_> },
    }

    /// Does what repair-diagnose does, for each conflict group apart.
    DiagnoseGroups = "repair-diagnose-groups" {
        inputs: { #[forward] grouped: ConflictPart<'_> },
        shuffle: ConflictPart<'_>,
        outputs: { violations: Json<'_, Violation>, removed: Id },
    }

    /// Parts the premises into those that stay and those whose support is removed.
    Sift = "repair-sift-join" {
        inputs: { premises: TripleRank<'_>, enumerations: Axiom<'_> },
        tables: { axioms: Axiom<'_> => Rules, axiom_ranks: AxiomRank => IdMap<Rank> },
        #[in_reducers] join: { removed: Id => () },
        probe: Encoded<'_, Premise<'_>>,
        outputs: { staying: Premise<'_>, going: Premise<'_> },
    }

    /// Splits the closure into what follows without the removed premises, at its new rank, and what does not.
    /// The premises come either with the table `removed`, or sifted.
    Reclose = "repair" {
        params: { min_rank: f64 },
        inputs: { premises: TripleRank<'_>, enumerations: Axiom<'_>, staying: Premise<'_>, going: Premise<'_> },
        tables: {
            axioms: Axiom<'_> => Rules,
            axiom_ranks: AxiomRank => IdMap<Rank>,
            removed: Id => IdMap<()>,
            #[optional] cutoff: ClosureTriple<'_> => PerByte<1>,
        },
        shuffle: Derivation<'_>,
        outputs: { repaired: ClosureTriple<'_>, diagnosis: ClosureTriple<'_> },
        counters: { inferred, asserted_lost },
    }
}
