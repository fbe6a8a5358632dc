//! The reduce side of PageRank: one iteration per job, or all of them in one task.

use quadmill_stages::rank::pagerank::{self, Iteration, PageRank, Vertex};
use quadmill_stages::rank::{Rank, SourceRank};
use quadmill_streaming::{Combiner, Error, Group, IdIndex, Output, Record, Reducer, Result, Setup, Spool};

/// Adds up the shares that are on their way to one node.
pub struct AddShares;

impl Combiner for AddShares {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn combine(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut sum = None;
        while let Some(vertex) = group.next_record()? {
            match vertex {
                Vertex::Share { node, units } => sum.get_or_insert((node, 0)).1 += units,
                other => out.emit(&other)?,
            }
        }
        sum.map_or(Ok(()), |(node, units)| out.emit(&Vertex::Share { node, units }))
    }
}

/// Gives each node its new rank, and counts what the driver needs for the next iteration.
pub struct Iterate {
    iteration: Iteration,
    first_rank: u64,
}

impl Reducer for Iterate {
    fn new(setup: &Setup) -> Result<Self> {
        let state: PageRank = setup.params()?;
        Ok(Self { iteration: state.iteration(), first_rank: state.first_rank() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut arrived, mut rank) = (0, 0);
        while let Some(vertex) = group.next_record()? {
            match vertex {
                Vertex::Share { units, .. } => arrived += units,
                Vertex::Node { node, units, degree } => {
                    rank = self.iteration.rank(arrived);
                    out.count(pagerank::CHANGE, rank.abs_diff(units.unwrap_or(self.first_rank)));
                    out.count(pagerank::DANGLING_RANK, if degree == 0 { rank } else { 0 });
                    out.emit(&Vertex::Node { node, units: Some(rank), degree })?;
                }
                Vertex::Links { node, degree, targets, .. } => {
                    out.emit(&Vertex::Links { node, units: Some(rank), degree, targets })?;
                }
                Vertex::Source { .. } => out.emit(&vertex)?,
            }
        }
        Ok(())
    }
}

/// Gives each source the rank of its node.
pub struct Publish {
    first_rank: u64,
}

impl Reducer for Publish {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { first_rank: setup.params::<PageRank>()?.first_rank() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut rank = Rank::default();
        while let Some(vertex) = group.next_record()? {
            match vertex {
                Vertex::Node { units, .. } => rank = Rank(units.unwrap_or(self.first_rank)),
                Vertex::Source { source, .. } => out.emit(&SourceRank { source, rank })?,
                Vertex::Share { .. } | Vertex::Links { .. } => {}
            }
        }
        Ok(())
    }
}

/// Takes the whole graph and its sources, iterates in memory, and gives each source its rank.
pub struct Finish {
    pagerank: PageRank,
    sources: Spool,
}

impl Finish {
    /// The most memory for a graph of this size: an index, a rank, a sum and a degree for each node, and a list of
    /// links that may have just doubled.
    pub fn memory(nodes: u64, links: u64) -> u64 {
        nodes * (IdIndex::BYTES_PER_ID + 20) + links * 16
    }
}

impl Reducer for Finish {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { pagerank: setup.params()?, sources: Spool::new(setup) })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut nodes, mut links) = (IdIndex::with_capacity(self.pagerank.nodes as usize), Vec::new());
        while let Some(vertex) = group.next_record()? {
            match vertex {
                Vertex::Links { node, targets, .. } => {
                    let from = nodes.insert(node);
                    for target in pagerank::targets(targets) {
                        links.push((from, nodes.insert(target.ok_or_else(|| Error::record("Vertex", targets))?)));
                    }
                }
                Vertex::Source { node, .. } => {
                    nodes.insert(node);
                    self.sources.push(&vertex)?;
                }
                Vertex::Share { .. } | Vertex::Node { .. } => {}
            }
        }
        let solution = self.pagerank.solve(nodes.ids().len(), &links);
        out.count(pagerank::ITERATIONS, solution.iterations.into());
        out.count(pagerank::CHANGE, solution.change);
        self.sources.drain(|line| match Vertex::decode(line)? {
            Vertex::Source { node, source } => {
                out.emit(&SourceRank { source, rank: Rank(solution.ranks[nodes.insert(node) as usize]) })
            }
            _ => Ok(()),
        })
    }
}
