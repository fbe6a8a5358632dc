//! The jobs of connected components.

use quadmill_streaming::{Id, IdMap, jobs};

use super::{Adjacent, Edge, HalfEdge, Member, RoundNumber};

jobs! {
    /// Each vertex takes the smallest name among itself and its neighbours. One without any is a whole component.
    Choose = "components-choose" {
        params: { round: RoundNumber },
        inputs: { edges: Edge, members: Member },
        shuffle: Adjacent,
        outputs: { halves: HalfEdge, members: Member, finished: Member },
    }

    /// Renames the other end of each edge, and drops those whose ends have become one.
    Contract = "components-contract" {
        inputs: { #[forward] halves: HalfEdge },
        shuffle: HalfEdge,
        outputs: { edges: Edge },
    }

    /// Gives each vertex its component, in one task.
    Finish = "components-finish" {
        params: { edge_count: u64 },
        inputs: { #[forward] edges: Edge },
        gather: Edge,
        outputs: { members: Member },
    }

    /// Moves the members of contracted vertices to the components of those vertices.
    Relabel = "components-relabel" {
        inputs: { members: Member },
        tables: { components: Member => IdMap<Id> },
        outputs: { members: Member },
    }
}
