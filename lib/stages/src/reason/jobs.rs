//! The jobs of the stage.
//!
//! The input `enumerations` is the dataset `axioms` once more, since an owl:oneOf states memberships.

use quadmill_streaming::{IdMap, PerByte, jobs};

use super::{AxiomRank, ClosureTriple, Derivation, Rules, TopCandidate};
use crate::rank::{Rank, TripleRank};
use crate::schema::Axiom;

jobs! {
    /// Picks the ranks of the triples that the accepted axioms are made of.
    AxiomRanks = "reason-axioms" {
        inputs: { premises: TripleRank<'_> },
        tables: { axioms: Axiom<'_> => PerByte<1> },
        outputs: { axiom_ranks: AxiomRank },
    }

    /// rank(t) = max over the derivations of t, of the min over the premise and the axioms of one.
    Closure = "reason" {
        params: { min_rank: f64 },
        inputs: { premises: TripleRank<'_>, enumerations: Axiom<'_> },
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
