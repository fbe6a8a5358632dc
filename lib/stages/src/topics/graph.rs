//! The entity graph: the records that it is built from, its form in memory, and random graphs like it.

use std::sync::Arc;

use foldhash::HashSet;
use quadmill_streaming::{Id, IdIndex, Packed, PerByte, Result, Table, records};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Type;
use super::growth::Growing;

/// How many swaps are tried for each edge.
const SWAPS_PER_EDGE: usize = 5;

records! {
    /// What the crawl says of an IRI.
    #[sort]
    pub enum IriFact<'a> by node: Id {
        /// It is a class, perhaps under another.
        Class { iri: &'a [u8], parent: Option<&'a [u8]> },
        /// It is a property, a datatype or an ontology.
        SchemaTerm {},
        /// It is in this class.
        Type { class: Id, term: &'a [u8] },
        /// It has a label. The one whose language is nearest to the user's comes first.
        Label { distance: u32, literal: &'a [u8] },
        /// It has a neighbour by this predicate and direction.
        Edge { relation: u32, other: Id },
    }

    /// An entity with what its type is chosen by.
    pub struct UntypedEntity<'a> { id: Id, term: &'a [u8], classes: Packed<'a, Vec<Id>>, relations: Packed<'a, Vec<u32>> }

    /// What a node learns while the graph is built.
    pub enum NodeFact<'a> by node: Id {
        /// It is an entity of this type.
        Typed { term: &'a [u8], kind: Type },
        /// Another entity is its neighbour. That one's type comes with it once it is chosen.
        Neighbour { #[sort] other: Id, kind: Option<Type> },
    }

    /// What a topic tells of a node.
    pub struct NodeLabel<'a> { kind: Type, degree: u32, term: &'a [u8] }

    /// A line of the graph.
    pub struct Node<'a> { id: Id, entity: NodeLabel<'a>, neighbours: Packed<'a, AdjacencyList> }

    /// Asks a reducer for the random graph with this number, from 1.
    pub struct RandomGraph { #[group] number: u32 }
}

/// With their types, in order.
pub type AdjacencyList = Vec<(Id, Type)>;

/// Its nodes are numbered in the order of their identifiers.
pub struct Graph {
    numbers: Arc<IdIndex>,
    kinds: Vec<Type>,
    neighbours: Vec<Vec<(u32, Type)>>,
}

impl Graph {
    /// Loads it, without the nodes that have no edge.
    pub fn load(table: &Table<Node, PerByte<4>>) -> Result<Arc<Self>> {
        table.shared(|| {
            let mut nodes = Vec::new();
            table.for_each(|Node { id, entity, neighbours }| {
                if entity.degree > 0 {
                    nodes.push((id, entity.kind, neighbours.get()?));
                }
                Ok(())
            })?;
            nodes.sort_unstable_by_key(|&(id, ..)| id);
            let (mut numbers, mut kinds) = (IdIndex::with_capacity(nodes.len()), Vec::with_capacity(nodes.len()));
            for &(id, kind, _) in &nodes {
                numbers.insert(id);
                kinds.push(kind);
            }
            let numbered = |(id, kind)| Some((numbers.get(id)?, kind));
            let neighbours = nodes.into_iter().map(|(.., around)| around.into_iter().filter_map(numbered).collect());
            Ok(Self { kinds, neighbours: neighbours.collect(), numbers: Arc::new(numbers) })
        })
    }

    /// The identifier of each node.
    pub fn ids(&self) -> &[Id] {
        self.numbers.ids()
    }

    /// Gives each set that is one node short of `size`, and whose smallest node is this one.
    pub fn grow<E>(
        &self,
        root: Id,
        size: usize,
        visit: &mut impl FnMut(&Growing<u32>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(root) = self.numbers.get(root) else { return Ok(()) };
        self.grow_from(&Growing::new(root, self.kinds[root as usize], &self.neighbours[root as usize]), size, visit)
    }

    fn grow_from<E>(
        &self,
        set: &Growing<u32>,
        size: usize,
        visit: &mut impl FnMut(&Growing<u32>) -> Result<(), E>,
    ) -> Result<(), E> {
        if set.lacks_only_one(size) {
            return visit(set);
        }
        set.open()
            .try_for_each(|next| self.grow_from(&set.with(next, &self.neighbours[next.node as usize]), size, visit))
    }

    /// A random simple graph in which each node keeps its type and its degree, by swapping the ends of pairs of edges.
    pub fn shuffled(&self, seed: u64) -> Self {
        let halves = (0..).zip(&self.neighbours).flat_map(|(a, around)| around.iter().map(move |&(b, _)| [a, b]));
        let mut edges: Vec<[u32; 2]> = halves.filter(|[a, b]| a < b).collect();
        let mut present: HashSet<[u32; 2]> = edges.iter().copied().collect();
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        for _ in 0..SWAPS_PER_EDGE * edges.len() {
            let places = [0; 2].map(|_| random.random_range(0..edges.len() as u32) as usize);
            let (old, end) = (places.map(|place| edges[place]), usize::from(random.random::<bool>()));
            let new = [[old[0][0], old[1][end]], [old[0][1], old[1][1 - end]]].map(|[a, b]| [a.min(b), a.max(b)]);
            if new[0] != new[1] && new.iter().all(|edge| edge[0] != edge[1] && !present.contains(edge)) {
                for side in 0..2 {
                    present.remove(&old[side]);
                    present.insert(new[side]);
                    edges[places[side]] = new[side];
                }
            }
        }
        let mut neighbours: Vec<_> = self.neighbours.iter().map(|around| Vec::with_capacity(around.len())).collect();
        for [a, b] in edges.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]) {
            neighbours[a as usize].push((b, self.kinds[b as usize]));
        }
        neighbours.iter_mut().for_each(|around| around.sort_unstable());
        Self { numbers: self.numbers.clone(), kinds: self.kinds.clone(), neighbours }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffled_graph_keeps_its_degrees_and_stays_simple() {
        let around = |node: u32| {
            Vec::from_iter(
                (0..40)
                    .filter(|other| (1..=1 + node.min(*other) % 4).contains(&node.abs_diff(*other)))
                    .map(|other| (other, other % 3)),
            )
        };
        let graph = Graph {
            numbers: Arc::new(IdIndex::with_capacity(0)),
            kinds: (0..40).map(|node| node % 3).collect(),
            neighbours: (0..40).map(around).collect(),
        };
        let shuffled = graph.shuffled(1);
        for (node, (before, after)) in (0..).zip(graph.neighbours.iter().zip(&shuffled.neighbours)) {
            assert!(before.len() == after.len() && after.is_sorted_by(|a, b| a.0 < b.0));
            assert!(after.iter().all(|&(other, kind)| other != node && kind == other % 3));
        }
        assert!(
            graph.neighbours.iter().zip(&shuffled.neighbours).filter(|(before, after)| before == after).count() < 5
        );
    }
}
