use quadmill_stages::rank::jobs::iterate::{Combine, Out, Reduce, Setup};
use quadmill_stages::rank::pagerank::{Iteration, RankVertex};
use quadmill_streaming::{FromSetup, Group, Result, Writer};

/// Adds up the shares that are on their way to one node.
#[derive(Default)]
pub struct Combiner;

impl Combine for Combiner {
    fn combine(&mut self, vertices: &mut Group<RankVertex>, out: &mut Writer<RankVertex>) -> Result<()> {
        let mut sum = None;
        while let Some(vertex) = vertices.next_record()? {
            match vertex {
                RankVertex::Share { node, units } => sum.get_or_insert((node, 0)).1 += units,
                other => out.push(&other)?,
            }
        }
        sum.map_or(Ok(()), |(node, units)| out.push(&RankVertex::Share { node, units }))
    }
}

pub struct Reducer {
    iteration: Iteration,
    first_rank: u64,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(Setup { pagerank, .. }: &Setup) -> Result<Self> {
        Ok(Self { iteration: pagerank.iteration(), first_rank: pagerank.first_rank() })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, vertices: &mut Group<RankVertex>, out: &mut Out) -> Result<()> {
        let (mut arrived, mut rank) = (0, 0);
        while let Some(vertex) = vertices.next_record()? {
            match vertex {
                RankVertex::Share { units, .. } => arrived += units,
                RankVertex::Node { node, units, degree } => {
                    rank = self.iteration.rank(arrived);
                    out.counters.change += rank.abs_diff(units.unwrap_or(self.first_rank));
                    out.counters.dangling_rank += if degree == 0 { rank } else { 0 };
                    out.graph.push(&RankVertex::Node { node, units: Some(rank), degree })?;
                }
                RankVertex::Links { node, degree, targets, .. } => {
                    out.graph.push(&RankVertex::Links { node, units: Some(rank), degree, targets })?;
                }
                RankVertex::Source { .. } => out.graph.push(&vertex)?,
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_rdf::document::url_id;
    use quadmill_stages::rank::jobs::{Graph, Iterate, Publish};
    use quadmill_stages::rank::pagerank::PageRank;
    use quadmill_stages::rank::{Citation, Level};

    use crate::testing::{dataset, parse, run, text};

    #[test]
    fn one_iteration_spreads_rank_along_distinct_links_and_from_dead_ends_to_all() {
        let link = |from: &[u8], to: &[u8]| Citation { from: url_id(from), to: url_id(to) };
        let links = &dataset([link(b"<a:a>", b"<a:c>"), link(b"<a:b>", b"<a:c>"), link(b"<a:b>", b"<a:c>")]);
        let built = run(&Graph { level: Level::Document, sources: &parse("<a:a>\n<a:b>\n<a:c>\n<a:d>\n<a:a>"), links });
        assert_eq!((built.counters.nodes, built.counters.links, built.counters.dangling_nodes), (4, 2, 2));

        let pagerank = PageRank { damping: 0.5, ..PageRank::default() }.starting(4, 2);
        let graph = run(&Iterate { pagerank: pagerank.clone(), graph: &built.graph }).graph;
        let ranks = run(&Publish { pagerank, graph: &graph.and(&built.node_sources) }).ranks;
        // Each gets (0.5 + 0.5 × 0.5) / 4, and c half of the ranks of a and b.
        let expected =
            ["<a:a>\t0.187500000000", "<a:b>\t0.187500000000", "<a:c>\t0.437500000000", "<a:d>\t0.187500000000"];
        assert_eq!(text(&ranks), expected);
    }
}
