//! All rounds in one task, on all cores. Only the vertices that a round touches do anything in it.

use std::collections::BTreeSet;

use foldhash::HashMap;
use quadmill_streaming::{Id, Result, Writer};
use rayon::prelude::*;

use super::Link;
use super::context::LinkNeighbours;
use super::evidence::{PairEvidence, Scorer};
use super::model::Model;
use super::outcomes::PairOutcome;
use super::queue::ScoredPair;
use super::rounds::{Round, RoundCounts};
use super::tallies::Tallies;
use super::vertex::{Acceptance, Renaming, Vertex};

/// Fewer vertices than this are not worth another thread.
const BATCH: usize = 64;

/// The vertices, and the queue of their best pairs.
pub struct Queue<'a> {
    round: Round,
    model: &'a Model,
    /// Those that the vertices score by, and those of all links so far.
    tallies: Tallies,
    latest: Tallies,
    vertices: HashMap<Id, Box<Vertex>>,
    best_pairs: HashMap<Id, ScoredPair>,
    /// Each of those pairs with its vertex.
    ranked: BTreeSet<(ScoredPair, Id)>,
    /// For each vertex to score again: the new links that it is a neighbour of, and on which side.
    touched: HashMap<Id, Vec<(u32, usize)>>,
    neighbours: Vec<LinkNeighbours>,
}

/// Where the results go.
#[allow(missing_docs)]
pub struct Writers<'a, 'w> {
    pub links: &'a mut Writer<'w, Link<'static>>,
    pub outcomes: &'a mut Writer<'w, PairOutcome<'static>>,
}

impl<'a> Queue<'a> {
    /// The most memory that it takes for each byte of the records it is given.
    pub const BYTES_PER_BYTE: u64 = 4;

    /// An empty one for this round, with the tallies to score by and those of all links so far.
    pub fn new(round: Round, model: &'a Model, [tallies, latest]: [Tallies; 2]) -> Self {
        let (vertices, best_pairs, ranked, touched, neighbours) = Default::default();
        Self { round, model, tallies, latest, vertices, best_pairs, ranked, touched, neighbours }
    }

    /// What its vertices score by.
    pub fn scorer(&self) -> Scorer<'_> {
        Scorer { rules: &self.round.rules, model: self.model, tallies: &self.tallies }
    }

    /// Adds a vertex that has taken its evidence.
    pub fn add(&mut self, vertex: Vertex) {
        self.touched.entry(vertex.id).or_default();
        let id = vertex.id;
        self.vertices.insert(id, Box::new(vertex));
        self.rank(id);
    }

    /// Runs this round and all after it.
    pub fn run(mut self, out: &mut Writers<'_, '_>) -> Result<RoundCounts> {
        let mut counts = RoundCounts::default();
        loop {
            self.score();
            let Some((best, _)) = self.ranked.last() else { break };
            if self.round.is_past_limit() {
                counts.cut_short = 1;
                break;
            }
            self.round.lower_to(self.round.threshold_for(best.score));
            let pairs = self.mutual();
            let links = self.link(&pairs, out)?;
            counts.rounds += 1;
            if !self.round.advance(pairs.len() as u64, links) {
                break;
            }
            if self.round.has_new_tallies {
                self.tallies.clone_from(&self.latest);
            }
        }
        let mut leftovers = self.vertices.values().flat_map(|vertex| vertex.leftovers(self.scorer()));
        leftovers.try_for_each(|outcome| outcome.write(out.outcomes))?;
        Ok(counts)
    }

    /// Brings a vertex's place in the queue up to date.
    fn rank(&mut self, id: Id) {
        let best = self.vertices.get(&id).and_then(|vertex| vertex.best_pair(self.round.rules.least_score()));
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
    fn score(&mut self) {
        for vertex in self.vertices.values_mut().take_while(|_| self.round.has_new_tallies) {
            if vertex.take_new_tallies() {
                self.touched.entry(vertex.id).or_default();
            }
        }
        let (touched, neighbours) = (std::mem::take(&mut self.touched), std::mem::take(&mut self.neighbours));
        let mut changed: Vec<Id> = touched.keys().copied().collect();
        let mut work: Vec<_> =
            touched.into_iter().filter_map(|(id, links)| Some((self.vertices.remove(&id)?, links))).collect();
        let scorer = self.scorer();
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
    fn mutual(&self) -> Vec<ScoredPair> {
        let round = &self.round;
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

    /// Does what the phases from accepting to merging do. Gives the number of links.
    fn link(&mut self, pairs: &[ScoredPair], out: &mut Writers<'_, '_>) -> Result<u64> {
        let (mut renamings, mut linked) = (Vec::new(), Vec::new());
        let scorer = Scorer { rules: &self.round.rules, model: self.model, tallies: &self.tallies };
        for pair in pairs {
            let offers = [pair.smaller, pair.larger].map(|id| self.vertices[&id].offer());
            for (id, offer) in [(pair.smaller, &offers[1]), (pair.larger, &offers[0])] {
                self.touched.entry(id).or_default();
                let Some(vertex) = self.vertices.get_mut(&id) else { continue };
                let Some(Acceptance { renaming, listeners, outcome, events }) = vertex.accept(offer, scorer) else {
                    continue;
                };
                renamings.push((renaming, listeners));
                if id == pair.smaller {
                    linked.push(pair);
                    events.into_iter().for_each(|(homes, event)| self.latest.add(homes, event, 1));
                }
                if id == pair.smaller && !vertex.traits.is_blank {
                    self.round.write_link([&vertex.term, &offer.term], pair.score, out.links)?;
                    outcome.write(out.outcomes)?;
                }
            }
        }
        self.rename(renamings);
        linked.iter().for_each(|pair| self.merge(pair));
        Ok(linked.len() as u64)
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
            self.vertices.get_mut(id).into_iter().for_each(|vertex| vertex.settle(self.model));
        }
    }

    fn merge(&mut self, pair: &ScoredPair) {
        let (Some(gone), Some(kept)) = (self.vertices.remove(&pair.larger), self.vertices.get_mut(&pair.smaller))
        else {
            return;
        };
        let neighbours = kept.merge(*gone, self.model);
        if neighbours.are_one_sided() {
            return;
        }
        neighbours.tally(|homes, event| self.latest.add(homes, event, 1));
        for (side, id) in neighbours.all() {
            self.touched.entry(id).or_default().push((self.neighbours.len() as u32, side));
        }
        self.neighbours.push(neighbours);
    }
}
