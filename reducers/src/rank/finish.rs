use quadmill_stages::rank::jobs::finish::{Out, Reduce, Setup};
use quadmill_stages::rank::pagerank::{self, PageRank, RankVertex};
use quadmill_stages::rank::{Rank, SourceRank};
use quadmill_streaming::{FromSetup, Group, IdIndex, Result, Spool};

pub struct Reducer {
    pagerank: PageRank,
    sources: Spool<RankVertex<'static>>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { pagerank: setup.pagerank.clone(), sources: Spool::new(&setup.scratch) })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, graph: &mut Group<RankVertex>, out: &mut Out) -> Result<()> {
        let (mut nodes, mut links) = (IdIndex::with_capacity(self.pagerank.nodes as usize), Vec::new());
        while let Some(vertex) = graph.next_record()? {
            match vertex {
                RankVertex::Links { node, targets, .. } => {
                    let from = nodes.insert(node);
                    for target in pagerank::targets(targets) {
                        links.push((from, nodes.insert(target?)));
                    }
                }
                RankVertex::Source { node, .. } => {
                    nodes.insert(node);
                    self.sources.push(&vertex)?;
                }
                RankVertex::Share { .. } | RankVertex::Node { .. } => {}
            }
        }
        let solution = self.pagerank.solve(nodes.ids().len(), &links);
        (out.counters.iterations, out.counters.change) = (solution.iterations.into(), solution.change);
        self.sources.drain(|vertex| {
            let RankVertex::Source { node, source } = vertex else { return Ok(()) };
            out.ranks.push(&SourceRank { source, rank: Rank(solution.ranks[nodes.insert(node) as usize]) })
        })
    }
}
