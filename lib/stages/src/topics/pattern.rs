//! Small typed graphs, and the one form of each.

use std::sync::LazyLock;

use itertools::Itertools;
use quadmill_streaming::{Field, Fields, SortKey};

use super::Type;

/// The most nodes.
pub const LARGEST: usize = 5;

/// A bit for each pair of nodes.
pub type Edges = u16;

/// The bit of the edge between two different nodes.
#[inline]
pub fn bit(a: usize, b: usize) -> Edges {
    1 << (a.max(b) * (a.max(b) - 1) / 2 + a.min(b))
}

/// The edges, each with its smaller end first.
pub fn pairs(edges: Edges) -> impl Iterator<Item = [usize; 2]> + Clone {
    (0..LARGEST).flat_map(|a| (a + 1..LARGEST).map(move |b| [a, b])).filter(move |&[a, b]| edges & bit(a, b) != 0)
}

/// For each size, all orders of that many nodes.
static ORDERS: LazyLock<Vec<Vec<Vec<usize>>>> =
    LazyLock::new(|| (0..=LARGEST).map(|size| (0..size).permutations(size).collect()).collect());

/// Typed nodes and the edges between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub struct Pattern {
    /// Zero past its size.
    pub types: [Type; LARGEST],
    /// How many nodes it has.
    pub size: u8,
    /// Between those.
    pub edges: Edges,
}

impl Pattern {
    /// The types of its nodes.
    pub fn kinds(&self) -> &[Type] {
        &self.types[..self.size.into()]
    }

    /// With one more node, which has an edge to each node whose bit is set.
    #[inline]
    pub fn with(mut self, kind: Type, touching: u8) -> Self {
        let size = usize::from(self.size);
        self.types[size] = kind;
        Self {
            size: self.size + 1,
            edges: self.edges | Edges::from(touching) << (size * size.saturating_sub(1) / 2),
            ..self
        }
    }

    /// The same for all orders of its nodes: types in order, and of those the smallest edges.
    pub fn canonical(&self) -> Self {
        let mut types = self.types;
        types[..self.size.into()].sort_unstable();
        let orders = ORDERS[usize::from(self.size)].iter();
        let sorting = orders.filter(|order| order.iter().zip(self.types).all(|(&place, kind)| types[place] == kind));
        let edges = sorting.map(|order| pairs(self.edges).map(|[a, b]| bit(order[a], order[b])).sum()).min();
        Self { types, size: self.size, edges: edges.unwrap_or_default() }
    }

    fn with_edges(self, edges: Edges) -> Self {
        Self { edges, ..self }
    }

    fn is_connected(&self) -> bool {
        let spread = |reached: u8, [a, b]: [usize; 2]| {
            let ends = 1 << a | 1 << b;
            if reached & ends != 0 { reached | ends } else { reached }
        };
        (1..self.size).fold(1, |reached, _| pairs(self.edges).fold(reached, spread)) == (1 << self.size) - 1
    }

    /// Whether each two nodes have an edge.
    pub fn is_complete(&self) -> bool {
        self.edges.count_ones() == u32::from(self.size * (self.size - 1) / 2)
    }

    /// Itself with each subset of its edges that keeps it connected.
    pub fn spanning(self) -> impl Iterator<Item = Self> {
        let subsets =
            std::iter::successors(Some(self.edges), move |&edges| (edges != 0).then(|| (edges - 1) & self.edges));
        subsets.map(move |edges| self.with_edges(edges)).filter(Self::is_connected)
    }
}

/// The edges and the types, with dots between them.
impl Field<'_> for Pattern {
    fn write(&self, line: &mut Vec<u8>) {
        u32::from(self.edges).write(line);
        for kind in self.kinds() {
            line.push(b'.');
            kind.write(line);
        }
    }

    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        let mut numbers = fields.text().split(|&byte| byte == b'.').map(|digits| u32::read(&mut Fields::of(digits)));
        let empty = Self { edges: numbers.next()??.try_into().ok()?, ..Self::default() };
        numbers.take(LARGEST).try_fold(empty, |pattern, kind| Some(pattern.with(kind?, 0)))
    }
}

/// The order of that text breaks the ties between patterns with one score.
impl SortKey<'_> for Pattern {}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn there_are_as_many_forms_as_connected_graphs() {
        for (size, labelled, shapes) in [(3, 4, 2), (4, 38, 6), (5, 728, 21)] {
            let complete = (0..size).fold(Pattern::default(), |pattern, node| pattern.with(7, (1 << node) - 1));
            assert_eq!(complete.spanning().count(), labelled);
            assert_eq!(BTreeSet::from_iter(complete.spanning().map(|pattern| pattern.canonical())).len(), shapes);
        }
    }
}
