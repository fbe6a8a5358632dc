//! The entity graph in memory, and random graphs like it.

use std::sync::Arc;

use foldhash::HashSet;
use quadmill_streaming::old::{Id, IdIndex, Record, Result, Setup, binary, record};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Type;
use super::growth::Growing;

/// How many swaps are tried for each edge.
const SWAPS_PER_EDGE: usize = 5;

record! {
    /// An entity with its [`Neighbours`], packed.
    pub struct Node<'a> { id: Id, kind: Type, degree: u32, term: &'a [u8], neighbours: &'a [u8] }
}

/// With their types, in order.
pub type Neighbours = Vec<(Id, Type)>;

/// Its nodes are numbered in the order of their identifiers.
pub struct Graph {
    numbers: Arc<IdIndex>,
    kinds: Vec<Type>,
    neighbours: Vec<Vec<(u32, Type)>>,
}

impl Graph {
    /// The most memory that it takes for each byte of its lines.
    pub const BYTES_PER_BYTE: u64 = 3;

    /// That of a job's side file, without the nodes that have no edge.
    pub fn of_job(setup: &Setup) -> Result<Arc<Self>> {
        setup.shared(|| {
            let mut nodes: Vec<(Id, Type, Neighbours)> = Vec::new();
            setup.side(super::GRAPH)?.for_each(|line| {
                let node = Node::decode(line)?;
                nodes.extend((node.degree > 0).then_some((node.id, node.kind, binary::unpack(node.neighbours)?)));
                Ok(())
            })?;
            nodes.sort_unstable_by_key(|node| node.0);
            let mut numbers = IdIndex::with_capacity(nodes.len());
            let kinds = nodes.iter().inspect(|node| _ = numbers.insert(node.0)).map(|node| node.1).collect();
            let numbered = |around: Neighbours| {
                around.into_iter().filter_map(|(id, kind)| Some((numbers.get(id)?, kind))).collect()
            };
            Ok(Self {
                kinds,
                neighbours: nodes.into_iter().map(|node| numbered(node.2)).collect(),
                numbers: Arc::new(numbers),
            })
        })
    }

    /// The identifier of each node.
    pub fn ids(&self) -> &[Id] {
        self.numbers.ids()
    }

    /// Gives each set of `size` nodes whose smallest is this one.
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
        if set.nodes.len() == size {
            return visit(set);
        }
        set.open()
            .try_for_each(|next| self.grow_from(&set.with(next, &self.neighbours[next.node as usize]), size, visit))
    }

    /// A random simple graph in which each node keeps its type and its degree, by swapping the ends of pairs of edges.
    pub fn shuffled(&self, seed: u64) -> Self {
        let halves = (0..).zip(&self.neighbours).flat_map(|(a, around)| around.iter().map(move |&(b, _)| [a, b]));
        let mut edges: Vec<[u32; 2]> = halves.filter(|[a, b]| a < b).collect();
        let (mut present, mut random): (HashSet<[u32; 2]>, _) =
            (edges.iter().copied().collect(), ChaCha8Rng::seed_from_u64(seed));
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
