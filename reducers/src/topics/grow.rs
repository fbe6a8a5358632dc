use quadmill_stages::topics::growth::GrowthRow;
use quadmill_stages::topics::jobs::grow::{Out, Reduce, Setup};
use quadmill_stages::topics::match_sink::{MatchSink, Writers};
use quadmill_streaming::{FromSetup, Group, Result};

/// Grows the sets that have come to one node by that node.
pub struct Reducer {
    size: usize,
    sink: MatchSink,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { size: setup.size, sink: MatchSink::new(setup.selected.as_ref())? })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<GrowthRow>, out: &mut Out) -> Result<()> {
        let Some(GrowthRow::Node { neighbours, .. }) = rows.next_record()? else { return Ok(()) };
        let neighbours = neighbours.get()?;
        let writers = &mut Writers { counts: &mut out.counts, edges: &mut out.edges, touches: &mut out.touches };
        while let Some(GrowthRow::Set { node, set }) = rows.next_record()? {
            let set = set.get()?;
            let Some(next) = set.open().find(|next| next.node == node) else { continue };
            let grown = set.with(next, &neighbours);
            if grown.lacks_only_one(self.size) {
                self.sink.add(&grown, |id| id, writers)?;
            } else if grown.open().next().is_some() {
                out.growing.push_value(&grown)?;
            }
        }
        self.sink.flush(writers)
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use quadmill_stages::topics::graph::NodeFact;
    use quadmill_stages::topics::jobs::{Adjacency, Grow, Matches};
    use quadmill_streaming::{Dataset, Id};

    use crate::testing::{dataset, records, run};

    #[test]
    fn a_triangle_with_a_tail_has_one_triangle_and_five_paths_in_memory_and_in_rounds() {
        let id = |node: u8| Id::of(&[node]);
        let nodes = (0..4).map(|node| NodeFact::Typed { node: id(node), term: b"<a:n>", kind: 0 });
        let ends = [[0, 1], [1, 2], [0, 2], [2, 3]].into_iter().flat_map(|[a, b]| [[a, b], [b, a]]);
        let edges = ends.map(|[a, b]| NodeFact::Neighbour { node: id(a), other: id(b), kind: Some(0) });
        let graph = &run(&Adjacency { typed: &dataset(nodes.chain(edges)) }).graph;
        let in_rounds = run(&Grow { size: 3, graph, roots: graph, growing: &Dataset::default(), selected: None });
        // One mapper adds up other parts than two do, so each root has a run of its own.
        let in_memory = records(graph)
            .into_iter()
            .map(|root| run(&Matches { size: 3, roots: &dataset([root]), graph, selected: None }).counts);
        for counts in [in_rounds.counts, in_memory.reduce(|a, b| a.and(&b)).unwrap()] {
            let by_edges = records(&counts).into_iter().map(|it| (it.pattern.edges.count_ones(), it.matches));
            assert_eq!(by_edges.into_grouping_map().sum(), [(2, 5), (3, 1)].into());
        }
    }
}
