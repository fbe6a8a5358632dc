use foldhash::HashSet;
use quadmill_stages::topics::jobs::score::{Combine, Out, Reduce, Setup};
use quadmill_stages::topics::pair_counts::PairCounts;
use quadmill_stages::topics::selection::{self, CRITICAL_T, MutualInformation, RANDOM_GRAPHS};
use quadmill_stages::topics::selection::{PatternCount, ScoredPattern};
use quadmill_stages::topics::{Patterns, Type, pattern};
use quadmill_streaming::{FromSetup, Group, Result, Writer};

#[derive(Default)]
pub struct Combiner;

impl Combine for Combiner {
    fn combine(&mut self, parts: &mut Group<PatternCount>, out: &mut Writer<PatternCount>) -> Result<()> {
        parts.sum(|part| &mut part.matches)?.map_or(Ok(()), |sum| out.push(&sum))
    }
}

pub struct Reducer {
    patterns: Patterns,
    information: MutualInformation,
    telling: HashSet<[Type; 2]>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let information = MutualInformation::new(PairCounts::load(&setup.sums)?);
        Ok(Self { patterns: setup.patterns, telling: information.telling(), information })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, parts: &mut Group<PatternCount>, out: &mut Out) -> Result<()> {
        let (pattern, mut by_graph) = (parts.key()?, [0; 1 + RANDOM_GRAPHS as usize]);
        while let Some(PatternCount { graph, matches, .. }) = parts.next_record()? {
            if let Some(count) = by_graph.get_mut(graph as usize) {
                *count += matches;
            }
        }
        let matches @ 1.. = by_graph[0] else { return Ok(()) };
        let mut edges = pattern::pairs(pattern.edges).map(|ends| ends.map(|end| pattern.types[end]));
        let information = edges.clone().map(|types| self.information.weight(types)).sum::<f64>();
        let is_telling = edges.all(|types| self.telling.contains(&types));
        let (score, is_fit) = match self.patterns {
            Patterns::Mi => (information, is_telling),
            Patterns::Clique => (information, pattern.is_complete()),
            Patterns::Motif => {
                let t = selection::t_statistic(&by_graph);
                (t, is_telling && t > CRITICAL_T)
            }
        };
        let score = (score * 1e9).round() / 1e9;
        let scored = ScoredPattern { merit: score + 0.0, pattern, matches, score };
        if is_fit {
            out.fit.push(&scored)?;
        }
        out.scored.push(&scored)
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::topics::jobs::Score;

    use super::*;
    use crate::testing::{dataset, records, run};
    use quadmill_stages::topics::pair_counts::PairCount;

    #[test]
    fn a_pattern_of_the_real_graph_scores_the_information_of_its_edges() {
        // Half of the nodes have each type, and all edges join the two: ln((1/2) / (1/4)) for each edge.
        let (a, b) = (Some(0), Some(1));
        let sums = [(None, None, 8), (a, None, 4), (b, None, 4), (a, b, 5), (b, a, 5)];
        let sums = &dataset(sums.map(|(first, second, count)| PairCount { first, second, count }));
        let edge = pattern::Pattern::default().with(0, 0).with(1, 0b1);
        let (path, triangle) = (edge.with(1, 0b01), edge.with(1, 0b11));
        let counts = [(path, 0, 2), (path, 0, 3), (path, 1, 9), (triangle, 1, 1)];
        let counts = &dataset(counts.map(|(pattern, graph, matches)| PatternCount { pattern, graph, matches }));
        let done = run(&Score { patterns: Patterns::Mi, counts, sums });
        let score = 1.386_294_361;
        assert_eq!(records(&done.scored), [ScoredPattern { merit: score, pattern: path, matches: 5, score }]);
        assert_eq!(records(&done.fit), records(&done.scored));
    }
}
