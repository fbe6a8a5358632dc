//! All rounds in one task, on all cores. Only the vertices that a round touches do anything in it.

use std::collections::BTreeSet;

use foldhash::HashMap;
use quadmill_streaming::old::{Id, Output, Result};
use rayon::prelude::*;

use super::model::Model;
use super::rounds::{self, Schedule};
use super::vertex::{Choice, Evidence, Judge, Neighbours, Vertex};

/// Fewer vertices than this are not worth another thread.
const BATCH: usize = 64;

/// The vertices, and the queue of their choices.
#[derive(Default)]
pub struct Queue {
    vertices: HashMap<Id, Box<Vertex>>,
    choices: HashMap<Id, Choice>,
    /// Each choice with its chooser.
    ranked: BTreeSet<(Choice, Id)>,
    /// For each vertex to score again: the new links that it is a neighbour of, and on which side.
    touched: HashMap<Id, Vec<(u32, usize)>>,
    neighbours: Vec<Neighbours>,
}

impl Queue {
    /// The most memory that it takes for each byte of the lines it is given.
    pub const BYTES_PER_BYTE: u64 = 3;

    /// Adds a vertex that has learned its evidence.
    pub fn add(&mut self, vertex: Vertex) {
        self.touched.entry(vertex.id).or_default();
        let id = vertex.id;
        self.vertices.insert(id, Box::new(vertex));
        self.rank(id);
    }

    /// Runs the rounds from the one that the schedule is at.
    pub fn run(mut self, mut schedule: Schedule, model: &Model, out: &mut Output<'_>) -> Result<()> {
        loop {
            self.score(schedule.judge(model));
            let Some((best, _)) = self.ranked.last() else { break };
            if schedule.round > schedule.max_rounds {
                out.count(rounds::CUT_SHORT, 1);
                break;
            }
            schedule.lower_to(schedule.level_of(best.score()));
            let pairs = self.mutual(&schedule);
            self.link(&pairs, &schedule, out)?;
            out.count(rounds::ROUNDS, 1);
            if !schedule.advance(pairs.len() as u64) {
                break;
            }
        }
        Ok(())
    }

    /// Brings a vertex's place in the queue up to date.
    fn rank(&mut self, id: Id) {
        let choice = self.vertices.get(&id).and_then(|vertex| vertex.choice());
        let before = match choice {
            Some(choice) => self.choices.insert(id, choice),
            None => self.choices.remove(&id),
        };
        if before != choice {
            before.into_iter().for_each(|before| _ = self.ranked.remove(&(before, id)));
            self.ranked.extend(choice.map(|choice| (choice, id)));
        }
    }

    fn score(&mut self, judge: Judge<'_>) {
        let (touched, neighbours) = (std::mem::take(&mut self.touched), std::mem::take(&mut self.neighbours));
        let mut changed: Vec<Id> = touched.keys().copied().collect();
        let mut work: Vec<_> =
            touched.into_iter().filter_map(|(id, links)| Some((self.vertices.remove(&id)?, links))).collect();
        let score = |(vertex, links): &mut (Box<Vertex>, Vec<(u32, usize)>)| {
            let mut news = Vec::new();
            for &(link, side) in links.iter() {
                neighbours[link as usize].evidence((side, vertex.id), judge, |evidence| news.push(evidence));
            }
            news.sort_unstable_by_key(|evidence: &Evidence| evidence.other);
            news.dedup_by(|later, first| (later.other == first.other).then(|| first.absorb(later)).is_some());
            news.into_iter().for_each(|evidence| vertex.learn(evidence, judge));
            (vertex.id, vertex.score(judge))
        };
        let scores: Vec<_> = work.par_iter_mut().with_min_len(BATCH).map(score).collect();
        self.vertices.extend(work.into_iter().map(|(vertex, _)| (vertex.id, vertex)));
        for (from, scores) in scores {
            for (to, score) in scores {
                self.vertices.get_mut(&to).into_iter().for_each(|vertex| vertex.hear(from, score));
                changed.push(to);
            }
        }
        changed.sort_unstable();
        changed.dedup();
        changed.into_iter().for_each(|id| self.rank(id));
    }

    /// The pairs to accept: those that are the best of both their sets, as far as the schedule allows.
    fn mutual(&self, schedule: &Schedule) -> Vec<Choice> {
        let passing = self.ranked.iter().rev().take_while(|(choice, _)| schedule.passes(choice.score()));
        let mutual =
            passing.filter(|(choice, id)| *id == choice.pair[0] && self.choices.get(&choice.pair[1]) == Some(choice));
        let mut pairs: Vec<Choice> = Vec::new();
        for &(choice, _) in mutual {
            if !schedule.takes(pairs.len() as u64, &choice, pairs.first().unwrap_or(&choice)) {
                break;
            }
            pairs.push(choice);
        }
        pairs
    }

    fn link(&mut self, pairs: &[Choice], schedule: &Schedule, out: &mut Output<'_>) -> Result<()> {
        let (mut news, mut linked) = (Vec::new(), Vec::new());
        for choice in pairs {
            let offers = choice.pair.map(|id| self.vertices[&id].offer());
            let count = news.len();
            for (id, offer) in choice.pair.iter().zip(offers.iter().rev()) {
                news.extend(self.vertices.get_mut(id).and_then(|vertex| vertex.accept(offer)));
                self.touched.entry(*id).or_default();
            }
            if news.len() > count {
                linked.push(choice.pair);
                if !self.vertices[&choice.pair[0]].look.is_blank {
                    schedule.write_link([&offers[0].term, &offers[1].term], choice.score(), out)?;
                }
            }
        }
        news.sort_unstable_by_key(|(renaming, _)| renaming.old);
        for (renaming, listeners) in &news {
            for id in listeners {
                self.vertices.get_mut(id).into_iter().for_each(|vertex| vertex.rename(renaming));
                self.touched.entry(*id).or_default();
            }
        }
        for id in self.touched.keys() {
            self.vertices.get_mut(id).into_iter().for_each(|vertex| vertex.settle());
        }
        for [kept, gone] in linked {
            let (Some(gone), Some(kept)) = (self.vertices.remove(&gone), self.vertices.get_mut(&kept)) else {
                continue;
            };
            let neighbours = kept.merge(*gone);
            for (side, id) in neighbours.all() {
                self.touched.entry(id).or_default().push((self.neighbours.len() as u32, side));
            }
            self.neighbours.push(neighbours);
        }
        Ok(())
    }
}
