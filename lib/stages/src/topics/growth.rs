//! Every connected set of nodes once, grown one node at a time (Wernicke's ESU, 2006).
//!
//! A set grows from its smallest node. It carries its frontier, so a step needs the neighbours of the new node alone,
//! and the last step needs none.

use quadmill_streaming::{Id, Packed, records};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Type;
use super::graph::AdjacencyList;
use super::pattern::{LARGEST, Pattern};

records! {
    /// Where a set meets the neighbours of the node that it grows by.
    pub enum GrowthRow<'a> by node: Id {
        /// The node's neighbours.
        Node { neighbours: Packed<'a, AdjacencyList> },
        /// A set that can grow by the node.
        Set { set: Packed<'a, Growing<Id>> },
    }
}

/// A node beside a set.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Next<N> {
    /// Which.
    pub node: N,
    /// Its type.
    pub kind: Type,
    /// A bit for each member that it has an edge to.
    pub touching: u8,
}

/// A connected set that is still to grow.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Growing<N> {
    /// The smallest first.
    pub nodes: SmallVec<[N; LARGEST]>,
    /// Their types, and all edges between them.
    pub pattern: Pattern,
    /// Its neighbours after its first node, in order. One that is closed is another branch's to add.
    frontier: Vec<(Next<N>, bool)>,
}

impl<N: Copy + Ord> Growing<N> {
    /// One node, given its neighbours in order.
    pub fn new(node: N, kind: Type, neighbours: &[(N, Type)]) -> Self {
        let empty = Self { nodes: SmallVec::new(), pattern: Pattern::default(), frontier: Vec::new() };
        empty.with(Next { node, kind, touching: 0 }, neighbours)
    }

    /// Whether one more node makes it a match of this size.
    #[inline]
    pub fn lacks_only_one(&self, size: usize) -> bool {
        self.nodes.len() + 1 >= size
    }

    /// The nodes that it can grow by.
    #[inline]
    pub fn open(&self) -> impl Iterator<Item = Next<N>> {
        self.frontier.iter().filter(|(_, is_open)| *is_open).map(|(next, _)| *next)
    }

    /// With one of those, given its neighbours in order. The open nodes before it are closed.
    pub fn with(&self, new: Next<N>, neighbours: &[(N, Type)]) -> Self {
        let (mut nodes, bit) = (self.nodes.clone(), 1 << self.nodes.len());
        nodes.push(new.node);
        let later = &neighbours[neighbours.partition_point(|other| other.0 <= nodes[0])..];
        let mut frontier = Vec::with_capacity(self.frontier.len() + later.len());
        let mut more = later.iter().filter(|other| !nodes.contains(&other.0)).peekable();
        let fresh = |&(node, kind): &(N, Type)| (Next { node, kind, touching: bit }, true);
        for &(mut known, is_open) in self.frontier.iter().filter(|(known, _)| known.node != new.node) {
            frontier.extend(std::iter::from_fn(|| more.next_if(|other| other.0 < known.node)).map(fresh));
            known.touching |= more.next_if(|other| other.0 == known.node).map_or(0, |_| bit);
            frontier.push((known, is_open && known.node > new.node));
        }
        frontier.extend(more.map(fresh));
        Self { pattern: self.pattern.with(new.kind, new.touching), nodes, frontier }
    }
}
