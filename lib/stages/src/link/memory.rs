//! All rounds in one task, on all cores. Only the vertices that a round touches do anything in it.

use std::collections::BTreeSet;

use foldhash::HashMap;
use quadmill_streaming::{Id, Result, Writer};
use rayon::prelude::*;

use super::Link;
use super::model::Model;
use super::rounds::{Round, RoundCounts};
use super::vertex::{LinkNeighbours, PairEvidence, Renaming, ScoredPair, Scorer, Vertex};

/// Fewer vertices than this are not worth another thread.
const BATCH: usize = 64;

/// The vertices, and the queue of their best pairs.
#[derive(Default)]
pub struct Queue {
    vertices: HashMap<Id, Box<Vertex>>,
    best_pairs: HashMap<Id, ScoredPair>,
    /// Each of those pairs with its vertex.
    ranked: BTreeSet<(ScoredPair, Id)>,
    /// For each vertex to score again: the new links that it is a neighbour of, and on which side.
    touched: HashMap<Id, Vec<(u32, usize)>>,
    neighbours: Vec<LinkNeighbours>,
}

impl Queue {
    /// The most memory that it takes for each byte of the lines it is given.
    pub const BYTES_PER_BYTE: u64 = 3;

    /// Adds a vertex that has taken its evidence.
    pub fn add(&mut self, vertex: Vertex) {
        self.touched.entry(vertex.id).or_default();
        let id = vertex.id;
        self.vertices.insert(id, Box::new(vertex));
        self.rank(id);
    }

    /// Runs this round and all after it.
    pub fn run(
        mut self,
        mut round: Round,
        model: &Model,
        links: &mut Writer<'_, Link<'static>>,
    ) -> Result<RoundCounts> {
        let mut counts = RoundCounts::default();
        loop {
            self.score(round.scorer(model));
            let Some((best, _)) = self.ranked.last() else { break };
            if round.is_past_limit() {
                counts.cut_short = 1;
                break;
            }
            round.lower_to(round.threshold_for(best.score));
            let pairs = self.mutual(&round);
            self.link(&pairs, &round, links)?;
            counts.rounds += 1;
            if !round.advance(pairs.len() as u64) {
                break;
            }
        }
        Ok(counts)
    }

    /// Brings a vertex's place in the queue up to date.
    fn rank(&mut self, id: Id) {
        let best = self.vertices.get(&id).and_then(|vertex| vertex.best_pair());
        let before = match best {
            Some(best) => self.best_pairs.insert(id, best),
            None => self.best_pairs.remove(&id),
        };
        if before != best {
            before.into_iter().for_each(|before| _ = self.ranked.remove(&(before, id)));
            self.ranked.extend(best.map(|best| (best, id)));
        }
    }

    /// Lets the touched vertices take their new context, and tell their candidates the scores that follow.
    fn score(&mut self, scorer: Scorer<'_>) {
        let (touched, neighbours) = (std::mem::take(&mut self.touched), std::mem::take(&mut self.neighbours));
        let mut changed: Vec<Id> = touched.keys().copied().collect();
        let mut work: Vec<_> =
            touched.into_iter().filter_map(|(id, links)| Some((self.vertices.remove(&id)?, links))).collect();
        let score = |(vertex, links): &mut (Box<Vertex>, Vec<(u32, usize)>)| {
            let mut news = Vec::new();
            for &(link, side) in links.iter() {
                neighbours[link as usize].evidence((side, vertex.id), scorer, |evidence| news.push(evidence));
            }
            news.sort_unstable_by_key(|evidence: &PairEvidence| evidence.other);
            news.dedup_by(|later, first| (later.other == first.other).then(|| first.absorb(later)).is_some());
            news.into_iter().for_each(|evidence| vertex.take_evidence(evidence, scorer));
            (vertex.id, vertex.score(scorer))
        };
        let scores: Vec<_> = work.par_iter_mut().with_min_len(BATCH).map(score).collect();
        self.vertices.extend(work.into_iter().map(|(vertex, _)| (vertex.id, vertex)));
        for (from, scores) in scores {
            for (to, score) in scores {
                self.vertices.get_mut(&to).into_iter().for_each(|vertex| vertex.take_score(from, score));
                changed.push(to);
            }
        }
        changed.sort_unstable();
        changed.dedup();
        changed.into_iter().for_each(|id| self.rank(id));
    }

    /// The pairs to accept: those that are the best of both their sets, as far as the round allows.
    fn mutual(&self, round: &Round) -> Vec<ScoredPair> {
        let passing = self.ranked.iter().rev().take_while(|(pair, _)| round.passes(pair.score));
        let mutual =
            passing.filter(|(pair, id)| *id == pair.smaller && self.best_pairs.get(&pair.larger) == Some(pair));
        let mut pairs = Vec::new();
        for (pair, _) in mutual {
            if !round.accept.takes(pairs.len() as u64, pair, pairs.first().unwrap_or(pair)) {
                break;
            }
            pairs.push(*pair);
        }
        pairs
    }

    /// Does what the phases from accepting to merging do.
    fn link(&mut self, pairs: &[ScoredPair], round: &Round, links: &mut Writer<'_, Link<'static>>) -> Result<()> {
        let (mut renamings, mut linked) = (Vec::new(), Vec::new());
        for pair in pairs {
            let offers = [pair.smaller, pair.larger].map(|id| self.vertices[&id].offer());
            let earlier = renamings.len();
            for (id, offer) in [(pair.smaller, &offers[1]), (pair.larger, &offers[0])] {
                renamings.extend(self.vertices.get_mut(&id).and_then(|vertex| vertex.accept(offer)));
                self.touched.entry(id).or_default();
            }
            if renamings.len() > earlier {
                linked.push(pair);
                if !self.vertices[&pair.smaller].traits.is_blank {
                    round.write_link([&offers[0].term, &offers[1].term], pair.score, links)?;
                }
            }
        }
        self.rename(renamings);
        linked.into_iter().for_each(|pair| self.merge(pair));
        Ok(())
    }

    fn rename(&mut self, mut renamings: Vec<(Renaming, Vec<Id>)>) {
        renamings.sort_unstable_by_key(|(renaming, _)| renaming.old);
        for (renaming, listeners) in &renamings {
            for id in listeners {
                self.vertices.get_mut(id).into_iter().for_each(|vertex| vertex.rename(renaming));
                self.touched.entry(*id).or_default();
            }
        }
        for id in self.touched.keys() {
            self.vertices.get_mut(id).into_iter().for_each(|vertex| vertex.settle());
        }
    }

    fn merge(&mut self, pair: &ScoredPair) {
        let (Some(gone), Some(kept)) = (self.vertices.remove(&pair.larger), self.vertices.get_mut(&pair.smaller))
        else {
            return;
        };
        let neighbours = kept.merge(*gone);
        for (side, id) in neighbours.all() {
            self.touched.entry(id).or_default().push((self.neighbours.len() as u32, side));
        }
        self.neighbours.push(neighbours);
    }
}
