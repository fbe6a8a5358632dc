//! What becomes of matches, which are never written: they are counted, or joined to their neighbours.

use foldhash::{HashMap, HashSet};
use quadmill_streaming::old::{Channel, Id, Output, Record, Rest, Result, Setup, record};

use super::growth::Growing;
use super::pattern::{self, Edges, Pattern};
use super::{Touch, Type};
use crate::components::{Edge, UnionFind};

/// The datasets of the jobs that grow matches.
pub const GROWTH_OUTPUTS: &[&str] = &["results", "touches", "growing"];
/// [`Count`]s, or [`Edge`]s between sub-matches.
pub const RESULTS: Channel = Channel(0);
/// [`Touch`]es.
pub const TOUCHES: Channel = Channel(1);
/// [`Growing`] sets for the next round, packed.
pub const GROWING: Channel = Channel(2);

/// A task writes what it has gathered once it has this many entries.
const MOST_GATHERED: usize = 1 << 18;

record! {
    /// A part of the matches of a pattern in the graph, which is number 0, or in a random one.
    pub struct Count { pattern: Pattern, graph: u32, matches: u64 }
}

record! {
    /// Where a set meets the neighbours of the node that it grows by.
    pub enum Growth<'a> by node: Id {
        /// The node's packed [`Neighbours`](super::graph::Neighbours).
        Node = b'a' { neighbours: &'a [u8] },
        /// A packed [`Growing`] set.
        Set = b'b' { set: &'a [u8] },
    }
}

/// Counts the sets that are one node short by all that they can become.
#[derive(Clone, Default)]
pub struct Counter {
    /// The number of the graph.
    pub graph: u32,
    /// By their types and all their edges, in the order in which they grew.
    sets: HashMap<Pattern, u64>,
    /// For the set at hand: by the type of the last node and the members that it touches.
    endings: Vec<u32>,
    met: Vec<usize>,
}

impl Counter {
    /// Counts what a set becomes with its last node.
    pub fn add<N: Copy + Ord>(&mut self, set: &Growing<N>, out: &mut Output<'_>) -> Result<()> {
        for next in set.open() {
            let ending = (next.kind as usize) << 4 | usize::from(next.touching);
            if ending >= self.endings.len() {
                self.endings.resize(ending + 1, 0);
            }
            self.met.extend((self.endings[ending] == 0).then_some(ending));
            self.endings[ending] += 1;
        }
        for ending in self.met.drain(..) {
            let count = std::mem::take(&mut self.endings[ending]);
            *self.sets.entry(set.pattern.with((ending >> 4) as Type, ending as u8 & 15)).or_default() +=
                u64::from(count);
        }
        if self.sets.len() > MOST_GATHERED { self.flush(out) } else { Ok(()) }
    }

    /// Writes the counts. Each connected subset of a set's edges is a match.
    pub fn flush(&mut self, out: &mut Output<'_>) -> Result<()> {
        let mut sets = HashMap::<Pattern, u64>::default();
        std::mem::take(&mut self.sets)
            .into_iter()
            .for_each(|(set, count)| *sets.entry(set.canonical()).or_default() += count);
        for (set, matches) in sets {
            set.spanning().try_for_each(|pattern| {
                out.emit_to(RESULTS, &Count { pattern: pattern.canonical(), graph: self.graph, matches })
            })?;
        }
        Ok(())
    }
}

/// Joins the sub-matches of each selected match: its nodes but one, with its edges among those. Two matches are
/// neighbours if they share one, so no two are ever compared.
#[derive(Clone, Default)]
pub struct Percolator {
    /// The selected patterns.
    pub selected: std::sync::Arc<HashSet<Pattern>>,
    /// For the types and edges of a set, those of its matches that are selected.
    matches: HashMap<Pattern, Vec<Edges>>,
    ties: Vec<Edge>,
    touches: Vec<(Id, Id)>,
}

impl Percolator {
    /// Takes what a set becomes with its last node.
    pub fn add<N: Copy + Ord>(&mut self, set: &Growing<N>, id: impl Fn(N) -> Id, out: &mut Output<'_>) -> Result<()> {
        for next in set.open() {
            let whole = set.pattern.with(next.kind, next.touching);
            let selected = || {
                whole
                    .spanning()
                    .filter(|pattern| self.selected.contains(&pattern.canonical()))
                    .map(|pattern| pattern.edges)
            };
            for &edges in &*self.matches.entry(whole).or_insert_with(|| selected().collect()) {
                let mut nodes: Vec<_> = set.nodes.iter().chain([&next.node]).map(|&node| id(node)).zip(0..).collect();
                nodes.sort_unstable();
                let without = |left_out: usize| {
                    let kept = || nodes.iter().filter(move |node| node.1 != left_out);
                    let pairs =
                        kept().flat_map(|a| kept().filter(move |b| a.0 < b.0).map(move |b| pattern::bit(a.1, b.1)));
                    let among = pairs.fold(0, |bits, bit| bits << 1 | u64::from(edges & bit != 0));
                    kept().fold(Id::default().salted(among), |key, node| key.and(node.0))
                };
                let first = without(0);
                self.ties.extend((1..nodes.len()).map(|left_out| Edge { a: first, b: without(left_out) }));
                self.touches.extend(nodes.iter().map(|node| (first, node.0)));
            }
            if self.touches.len().max(self.matches.len()) > MOST_GATHERED {
                self.flush(out)?;
            }
        }
        Ok(())
    }

    /// Writes one edge for each sub-match, and each node once for each component so far.
    pub fn flush(&mut self, out: &mut Output<'_>) -> Result<()> {
        if self.matches.len() > MOST_GATHERED {
            self.matches.clear();
        }
        let mut forest = UnionFind::with_capacity(self.ties.len());
        self.ties.drain(..).for_each(|tie| forest.add(tie));
        let components: HashMap<Id, Id> = forest.members().map(|member| (member.id, member.component)).collect();
        components.iter().filter(|(a, b)| a != b).try_for_each(|(&a, &b)| out.emit_to(RESULTS, &Edge { a, b }))?;
        let touches: HashSet<_> = self.touches.drain(..).map(|(part, node)| (components[&part], node)).collect();
        touches.into_iter().try_for_each(|(part, node)| out.emit_to(TOUCHES, &Touch { part, node, entity: Rest(b"") }))
    }
}

/// What is done with the sets that lack only their last node.
#[derive(Clone)]
pub enum Harvest {
    /// Count their matches.
    Count(Counter),
    /// Join those that are selected.
    Percolate(Percolator),
}

impl Harvest {
    /// It percolates if the job has selected patterns.
    pub fn of_job(setup: &Setup) -> Result<Self> {
        let Some(side) = setup.sides.get(super::SELECTED) else { return Ok(Self::Count(Counter::default())) };
        let mut selected = HashSet::default();
        side.for_each(|line| Record::decode(line).map(|count: Count| _ = selected.insert(count.pattern)))?;
        Ok(Self::Percolate(Percolator { selected: selected.into(), ..Percolator::default() }))
    }

    /// Takes such a set.
    #[inline]
    pub fn add<N: Copy + Ord>(&mut self, set: &Growing<N>, id: impl Fn(N) -> Id, out: &mut Output<'_>) -> Result<()> {
        match self {
            Self::Count(counter) => counter.add(set, out),
            Self::Percolate(percolator) => percolator.add(set, id, out),
        }
    }

    /// Writes what it has gathered.
    pub fn flush(&mut self, out: &mut Output<'_>) -> Result<()> {
        match self {
            Self::Count(counter) => counter.flush(out),
            Self::Percolate(percolator) => percolator.flush(out),
        }
    }
}
