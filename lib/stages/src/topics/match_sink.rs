//! What becomes of matches, which are never written: they are counted, or joined to their neighbours.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use quadmill_streaming::{Id, PerByte, Result, Table, Writer};

use super::growth::Growing;
use super::pattern::{self, Edges, Pattern};
use super::selection::PatternCount;
use super::{MatchNode, Type};
use crate::components::{Edge, UnionFind};

/// A task writes what it has gathered once it has this many entries.
const MOST_GATHERED: usize = 1 << 18;

/// The outputs that all jobs with a [`MatchSink`] have.
#[allow(missing_docs)]
pub struct Writers<'a, 'o> {
    pub counts: &'a mut Writer<'o, PatternCount>,
    pub edges: &'a mut Writer<'o, Edge>,
    pub touches: &'a mut Writer<'o, MatchNode>,
}

/// Takes the sets that lack only their last node.
#[derive(Clone)]
pub enum MatchSink {
    /// It counts their matches.
    Count(MatchCounter),
    /// It joins those that are selected.
    Percolate(Percolator),
}

impl MatchSink {
    /// It percolates if it is given selected patterns.
    pub fn new(selected: Option<&Table<PatternCount, PerByte<3>>>) -> Result<Self> {
        let Some(table) = selected else { return Ok(Self::Count(MatchCounter::default())) };
        let mut selected = HashSet::default();
        table.for_each(|count| {
            selected.insert(count.pattern);
            Ok(())
        })?;
        Ok(Self::Percolate(Percolator { selected: selected.into(), ..Percolator::default() }))
    }

    /// Takes such a set. `id` gives the identifier of a node.
    #[inline]
    pub fn add<N: Copy + Ord>(&mut self, set: &Growing<N>, id: impl Fn(N) -> Id, out: &mut Writers) -> Result<()> {
        match self {
            Self::Count(counter) => counter.add(set, out.counts),
            Self::Percolate(percolator) => percolator.add(set, id, out),
        }
    }

    /// Writes what it has gathered.
    pub fn flush(&mut self, out: &mut Writers) -> Result<()> {
        match self {
            Self::Count(counter) => counter.flush(out.counts),
            Self::Percolate(percolator) => percolator.flush(out),
        }
    }
}

/// Counts the sets that are one node short by all that they can become.
#[derive(Clone, Default)]
pub struct MatchCounter {
    graph: u32,
    /// By their types and all their edges, in the order in which they grew.
    sets: HashMap<Pattern, u64>,
    /// For the set at hand: by the type of the last node and the members that it touches.
    endings: Vec<u32>,
    /// The places in `endings` that are not zero.
    met: Vec<usize>,
}

impl MatchCounter {
    /// One for the graph with this number.
    pub fn new(graph: u32) -> Self {
        Self { graph, ..Self::default() }
    }

    /// Counts what a set becomes with its last node.
    pub fn add<N: Copy + Ord>(&mut self, set: &Growing<N>, out: &mut Writer<PatternCount>) -> Result<()> {
        for next in set.open() {
            let ending = (next.kind as usize) << 4 | usize::from(next.touching);
            if ending >= self.endings.len() {
                self.endings.resize(ending + 1, 0);
            }
            self.met.extend((self.endings[ending] == 0).then_some(ending));
            self.endings[ending] += 1;
        }
        for ending in self.met.drain(..) {
            let whole = set.pattern.with((ending >> 4) as Type, ending as u8 & 15);
            *self.sets.entry(whole).or_default() += u64::from(std::mem::take(&mut self.endings[ending]));
        }
        if self.sets.len() > MOST_GATHERED { self.flush(out) } else { Ok(()) }
    }

    /// Writes the counts. Each connected subset of a set's edges is a match.
    pub fn flush(&mut self, out: &mut Writer<PatternCount>) -> Result<()> {
        let mut sets = HashMap::<Pattern, u64>::default();
        for (set, count) in std::mem::take(&mut self.sets) {
            *sets.entry(set.canonical()).or_default() += count;
        }
        for (set, matches) in sets {
            for pattern in set.spanning() {
                out.push(&PatternCount { pattern: pattern.canonical(), graph: self.graph, matches })?;
            }
        }
        Ok(())
    }
}

/// Joins the sub-matches of each selected match: its nodes but one, with its edges among those. Two matches are
/// neighbours if they share one, so no two are ever compared.
#[derive(Clone, Default)]
pub struct Percolator {
    selected: Arc<HashSet<Pattern>>,
    /// For the types and edges of a set, those of its matches that are selected.
    matches: HashMap<Pattern, Vec<Edges>>,
    edges: Vec<Edge>,
    /// A sub-match of each match, with each node of the match.
    touches: Vec<(Id, Id)>,
}

/// Stands for a match without one node. `nodes` are in order, each with its place in the pattern.
fn sub_match(nodes: &[(Id, usize)], edges: Edges, left_out: usize) -> Id {
    let kept = nodes.iter().filter(|(_, place)| *place != left_out);
    let pairs = kept.clone().flat_map(|a| kept.clone().filter(move |b| a.0 < b.0).map(move |b| pattern::bit(a.1, b.1)));
    let among = pairs.fold(0, |bits, pair| bits << 1 | u64::from(edges & pair != 0));
    kept.fold(Id::default().salted(among), |key, (node, _)| key.and(*node))
}

impl Percolator {
    fn add<N: Copy + Ord>(&mut self, set: &Growing<N>, id: impl Fn(N) -> Id, out: &mut Writers) -> Result<()> {
        for next in set.open() {
            let whole = set.pattern.with(next.kind, next.touching);
            let selected = self.matches.entry(whole).or_insert_with(|| {
                let selected = whole.spanning().filter(|pattern| self.selected.contains(&pattern.canonical()));
                selected.map(|pattern| pattern.edges).collect()
            });
            for &edges in &*selected {
                let mut nodes: Vec<_> = set.nodes.iter().chain([&next.node]).map(|&node| id(node)).zip(0..).collect();
                nodes.sort_unstable();
                let first = sub_match(&nodes, edges, 0);
                let others = (1..nodes.len()).map(|left_out| sub_match(&nodes, edges, left_out));
                self.edges.extend(others.map(|other| Edge { a: first, b: other }));
                self.touches.extend(nodes.iter().map(|&(node, _)| (first, node)));
            }
            if self.touches.len().max(self.matches.len()) > MOST_GATHERED {
                self.flush(out)?;
            }
        }
        Ok(())
    }

    /// Writes one edge for each sub-match, and each node once for each component so far.
    fn flush(&mut self, out: &mut Writers) -> Result<()> {
        if self.matches.len() > MOST_GATHERED {
            self.matches.clear();
        }
        let mut forest = UnionFind::with_capacity(self.edges.len());
        self.edges.drain(..).for_each(|edge| forest.add(edge));
        let components: HashMap<Id, Id> = forest.members().map(|member| (member.id, member.component)).collect();
        components.iter().filter(|(a, b)| a != b).try_for_each(|(&a, &b)| out.edges.push(&Edge { a, b }))?;
        let touches: HashSet<_> = self.touches.drain(..).map(|(part, node)| (components[&part], node)).collect();
        touches.into_iter().try_for_each(|(part, node)| out.touches.push(&MatchNode { part, node }))
    }
}
