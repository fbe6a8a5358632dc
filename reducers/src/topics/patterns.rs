//! Growing matches in rounds and in random graphs, counting them, and selecting patterns.

use std::sync::Arc;

use foldhash::HashSet;
use quadmill_stages::topics::classes::Classes;
use quadmill_stages::topics::graph::{Graph, Neighbours};
use quadmill_stages::topics::growth::Growing;
use quadmill_stages::topics::harvest::{self, Count, Counter, Growth, Harvest};
use quadmill_stages::topics::selection::{self, CRITICAL_T, Information, Listed, RANDOM_GRAPHS, Scored};
use quadmill_stages::topics::{Patterns, Settings, Sums, Type, pattern};
use quadmill_streaming::old::{Channel, Field, Fields, Group, Id, Output, Reducer, Result, Setup, binary};

/// Grows the sets that have come to one node by that node.
pub struct Grow {
    size: usize,
    harvest: Harvest,
}

impl Reducer for Grow {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { size: setup.params::<Settings>()?.size, harvest: Harvest::of_job(setup)? })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let Some(Growth::Node { neighbours, .. }) = group.next_record()? else { return Ok(()) };
        let neighbours: Neighbours = binary::unpack(neighbours)?;
        while let Some(Growth::Set { node, set }) = group.next_record()? {
            let set: Growing<Id> = binary::unpack(set)?;
            let Some(grown) = set.open().find(|next| next.node == node).map(|next| set.with(next, &neighbours)) else {
                continue;
            };
            if grown.nodes.len() + 1 == self.size {
                self.harvest.add(&grown, |id| id, out)?;
            } else if grown.open().next().is_some() {
                out.emit_to(harvest::GROWING, &&binary::pack(&grown)?[..])?;
            }
        }
        self.harvest.flush(out)
    }
}

/// Counts the matches in the random graph whose number is the key. The parameters are the size and the seed.
pub struct Randomise {
    params: (usize, u64),
    graph: Arc<Graph>,
}

impl Reducer for Randomise {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { params: setup.params()?, graph: Graph::of_job(setup)? })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let ((size, seed), mut counter) = (self.params, Counter::default());
        counter.graph = u32::read(&mut Fields::of(group.key())).unwrap_or_default();
        let random = self.graph.shuffled(Id::of(group.key()).salted(seed).bits());
        random
            .ids()
            .iter()
            .try_for_each(|&root| random.grow(root, size.max(2) - 1, &mut |set| counter.add(set, out)))?;
        counter.flush(out)
    }
}

/// Scores each pattern that the graph has.
pub struct Score {
    patterns: Patterns,
    information: Information,
    telling: HashSet<[Type; 2]>,
}

impl Reducer for Score {
    fn new(setup: &Setup) -> Result<Self> {
        let information = Information::new(Sums::of_job(setup)?);
        Ok(Self { patterns: setup.params::<Settings>()?.patterns, telling: information.telling(), information })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut counts, mut found) = ([0; 1 + RANDOM_GRAPHS as usize], None);
        while let Some(Count { pattern, graph, matches }) = group.next_record()? {
            counts.get_mut(graph as usize).into_iter().for_each(|count| *count += matches);
            found = Some(pattern);
        }
        let Some(pattern) = found.filter(|_| counts[0] > 0) else { return Ok(()) };
        let mut edges = pattern::pairs(pattern.edges).map(|ends| ends.map(|end| pattern.types[end]));
        let information = edges.clone().map(|types| self.information.weight(types)).sum::<f64>();
        let is_telling = edges.all(|types| self.telling.contains(&types));
        let (score, is_fit) = match self.patterns {
            Patterns::Mi => (information, is_telling),
            Patterns::Motif => {
                (selection::t_statistic(&counts), is_telling && selection::t_statistic(&counts) > CRITICAL_T)
            }
            Patterns::Clique => (information, pattern.is_complete()),
        };
        let score = (score * 1e9).round() / 1e9;
        let weakness = format!("{:016x}", if score < 0.0 { score.to_bits() } else { !score.abs().to_bits() >> 1 });
        out.emit(&Scored {
            is_unfit: !is_fit,
            weakness: weakness.as_bytes(),
            pattern,
            matches: counts[0],
            score: score.to_bits(),
        })
    }
}

/// Takes all patterns, the best first. Lists them, and writes the selected to the second output.
pub struct Select {
    params: Settings,
    classes: Arc<Classes>,
}

impl Reducer for Select {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { params: setup.params()?, classes: Classes::of_job(setup)? })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let has_limit = self.params.top_k > 0 && self.params.patterns == Patterns::Mi;
        let mut room = if has_limit { self.params.top_k } else { u64::MAX };
        while let Some(Scored { is_unfit, pattern, matches, score, .. }) = group.next_record()? {
            let selected = !is_unfit && room > 0;
            if selected {
                room -= 1;
                out.count(selection::SELECTED_MATCHES, matches);
                out.emit_to(Channel(1), &Count { pattern, graph: 0, matches })?;
            }
            let (types, edges) = (
                pattern.kinds().iter().map(|&kind| self.classes.iri(kind)).collect(),
                pattern::pairs(pattern.edges).collect(),
            );
            out.emit_json(Channel(0), &Listed { types, edges, matches, score: f64::from_bits(score), selected })?;
        }
        Ok(())
    }
}
