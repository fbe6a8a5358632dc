//! The rounds of the fixpoint, in memory.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use foldhash::HashMap;
use quadmill_rdf::Triple;
use quadmill_streaming::Id;

use super::{Consequence, FactFinder, JoinStep, Joined, Joins, NumberedTriple, Relation, Terms};
use crate::rank::Rank;
use crate::reason::End;

const NONE: u32 = u32::MAX;
/// With its places in the tables, which are at times half empty.
const BYTES_PER_VERSION: u64 = 150;
const BYTES_PER_HEAD: u64 = 90;

/// The lists that a version can be in.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum List {
    Triple,
    Subject,
    Object,
    /// Those of an object that can be the first part of a path.
    FirstParts,
}

impl List {
    /// The one in which the facts of an atom are found.
    fn of(step: &JoinStep, place: usize) -> Self {
        match step.body[place] {
            atom if atom.relation.is_class() => Self::Triple,
            _ if step.is_transitive() && place == 0 => Self::FirstParts,
            atom if atom.shared == End::Subject => Self::Subject,
            _ => Self::Object,
        }
    }
}

/// A fact at one length.
#[derive(Clone, Copy)]
struct Version {
    triple: NumberedTriple,
    rank: Rank,
    length: u32,
    /// The last round in which it counts, once a better one has been found.
    until: u32,
    /// Whether it has been matched.
    is_used: bool,
    /// The next older version in each [`List`].
    next: [u32; 4],
}

/// The derivation that is kept of a triple.
#[derive(Clone, Copy)]
struct Head {
    rank: Rank,
    length: u32,
    round: u32,
    step: u32,
    via: u32,
}

/// How the rounds have ended.
#[derive(Debug, PartialEq)]
pub enum Outcome {
    /// Nothing more follows.
    Complete,
    /// The axioms with these keys have passed the bound.
    Exceeded(Vec<Id>),
    /// The facts do not fit in memory.
    Outgrown,
}

/// The facts that follow from some seeds.
pub struct Saturation {
    joins: Arc<Joins>,
    finder: FactFinder,
    found: Vec<Consequence>,
    terms: Terms,
    versions: Vec<Version>,
    /// The newest version in each list.
    of_triple: HashMap<NumberedTriple, u32>,
    of_end: HashMap<(Relation, List, u32), u32>,
    /// The lists that steps look up.
    lists: HashMap<Relation, [bool; 4]>,
    heads: HashMap<NumberedTriple, Head>,
    round: u32,
    budget: u64,
}

impl Saturation {
    /// It gives up once it takes more bytes than `budget`.
    pub fn new(joins: &Arc<Joins>, budget: u64) -> Self {
        let mut lists = HashMap::<_, [bool; 4]>::default();
        for (step, place) in joins.rules.joins().iter().flat_map(|step| [(step, 0), (step, 1)]) {
            lists.entry(step.body[place].relation).or_default()[List::of(step, place) as usize] = true;
        }
        Self {
            joins: joins.clone(),
            finder: FactFinder::new(joins.clone()),
            found: Vec::new(),
            terms: Terms::default(),
            versions: Vec::new(),
            of_triple: HashMap::default(),
            of_end: HashMap::default(),
            lists,
            heads: HashMap::default(),
            round: 0,
            budget,
        }
    }

    fn is_outgrown(&self) -> bool {
        let (versions, heads) = (self.versions.len() as u64, self.heads.len() as u64);
        versions > u64::from(NONE / 2)
            || self.terms.memory() + versions * BYTES_PER_VERSION + heads * BYTES_PER_HEAD > self.budget
    }

    /// Adds the facts of a seed.
    pub fn add(&mut self, seed: &Triple<'_>, rank: Rank) {
        if self.is_outgrown() {
            return;
        }
        self.finder.find(seed, &mut self.found);
        let mut numbers = [None; 2];
        self.add_found(rank, 1, |terms, end| {
            *numbers[end].get_or_insert_with(|| terms.number([seed.subject, seed.object][end]))
        });
    }

    fn add_found(&mut self, rank: Rank, length: u32, mut premise: impl FnMut(&mut Terms, usize) -> u32) {
        for place in 0..self.found.len() {
            let fact = self.found[place];
            let triple = self.terms.of_fact(&fact, &self.joins.rules, &mut premise);
            self.insert(triple, rank.min(fact.limit), if fact.is_path { length } else { 1 });
        }
    }

    /// Adds a version, unless another is as short and as strong.
    fn insert(&mut self, triple @ (relation, [subject, object]): NumberedTriple, rank: Rank, length: u32) {
        let (number, newest) = (self.versions.len() as u32, self.of_triple.entry(triple).or_insert(NONE));
        let mut at = *newest;
        while let Some(known) = self.versions.get_mut(at as usize) {
            if known.length <= length && known.rank >= rank {
                return;
            }
            if known.length >= length && known.rank <= rank {
                known.until = known.until.min(self.round);
            }
            at = known.next[List::Triple as usize];
        }
        let (mut next, lists) = ([std::mem::replace(newest, number), NONE, NONE, NONE], self.lists[&relation]);
        for (list, term) in [(List::Subject, subject), (List::Object, object), (List::FirstParts, object)] {
            if lists[list as usize] && (list != List::FirstParts || length.is_power_of_two()) {
                next[list as usize] = self.of_end.insert((relation, list, term), number).unwrap_or(NONE);
            }
        }
        self.versions.push(Version { triple, rank, length, until: NONE, is_used: false, next });
    }

    /// Runs the rounds. No axiom may match more than `bound` pairs of properties.
    pub fn saturate(&mut self, bound: u64) -> Outcome {
        let (joins, mut efforts, mut start) = (self.joins.clone(), HashMap::<Id, u64>::default(), 0);
        while start < self.versions.len() as u32 {
            let end = self.versions.len() as u32;
            self.round += 1;
            for new in start..end {
                for (number, place, step) in joins.uses(self.versions[new as usize].triple.0) {
                    let mut free = 0;
                    let effort = if step.is_quadratic() { efforts.entry(step.key).or_default() } else { &mut free };
                    // Two new facts are matched from the side of the first atom.
                    let older = if place == 0 { end } else { start };
                    self.match_one(
                        new,
                        (number, place, step),
                        older,
                        effort,
                        if step.is_quadratic() { bound } else { u64::MAX },
                    );
                }
                if self.is_outgrown() {
                    return Outcome::Outgrown;
                }
            }
            let exceeded = Vec::from_iter(efforts.iter().filter(|(_, effort)| **effort > bound).map(|(key, _)| *key));
            if !exceeded.is_empty() {
                return Outcome::Exceeded(exceeded);
            }
            start = end;
        }
        if self.is_outgrown() { Outcome::Outgrown } else { Outcome::Complete }
    }

    /// Matches a new version at one place of a step with the versions before `older` at the other.
    fn match_one(
        &mut self,
        new: u32,
        (number, place, step): (u32, usize, &JoinStep),
        older: u32,
        effort: &mut u64,
        bound: u64,
    ) {
        let own = self.versions[new as usize];
        if own.until < self.round || (List::of(step, place) == List::FirstParts && !own.length.is_power_of_two()) {
            return;
        }
        let (via, list) = (own.triple.1[step.body[place].shared as usize], List::of(step, 1 - place));
        let newest = match (step.body[1 - place].relation, list) {
            (relation, List::Triple) => self.of_triple.get(&(relation, [via; 2])),
            (relation, _) => self.of_end.get(&(relation, list, via)),
        };
        let mut at = newest.copied().unwrap_or(NONE);
        while let Some(&other) = self.versions.get(at as usize).filter(|_| *effort <= bound) {
            let pair = if place == 0 { [own, other] } else { [other, own] };
            if at < older
                && other.until >= self.round
                && let Some(length) = step.length(pair.map(|it| it.length))
            {
                *effort += 1;
                [new, at].into_iter().for_each(|version| self.versions[version as usize].is_used = true);
                let [first, second] = [0, 1].map(|place| pair[place].triple.1[1 - step.body[place].shared as usize]);
                if let Some(ends) = step.head_ends([via, first, second]) {
                    let rank = step.rank.min(own.rank).min(other.rank);
                    self.infer((step.head, ends), Head { rank, length, round: self.round, step: number, via });
                }
            }
            at = other.next[list as usize];
        }
    }

    fn infer(&mut self, triple: NumberedTriple, head: Head) {
        let rules = &self.joins.rules;
        match self.heads.entry(triple) {
            Entry::Vacant(place) => drop(place.insert(head)),
            Entry::Occupied(mut place) => {
                let known = *place.get();
                let order =
                    |it: Head| (it.round, rules.joins()[it.step as usize].id.spelling(), self.terms.text(it.via));
                if head.rank > known.rank
                    || (head.rank == known.rank && head.round == known.round && order(head) < order(known))
                {
                    place.insert(head);
                }
                if head.rank <= known.rank && head.length >= known.length {
                    return;
                }
            }
        }
        self.finder.find(&self.terms.triple(triple, rules), &mut self.found);
        self.add_found(head.rank, head.length, |_, end| triple.1[end]);
    }

    /// Whether a fact of a seed has been matched. No other seed can be part of a derivation, whichever are taken away.
    pub fn has_used(&mut self, seed: &Triple<'_>) -> bool {
        self.finder.find(seed, &mut self.found);
        let mut numbers = [None; 2];
        self.found.iter().any(|fact| {
            let number = |terms: &mut Terms, end: usize| {
                *numbers[end].get_or_insert_with(|| terms.number([seed.subject, seed.object][end]))
            };
            let newest = self.of_triple.get(&self.terms.of_fact(fact, &self.joins.rules, number));
            let version = |at: u32| self.versions.get(at as usize);
            let mut all =
                std::iter::successors(newest.and_then(|&at| version(at)), |it| version(it.next[List::Triple as usize]));
            all.any(|it| it.is_used)
        })
    }

    /// All that the steps have inferred.
    pub fn joined(&self) -> impl Iterator<Item = Joined<'_>> {
        let rules = &self.joins.rules;
        self.heads.iter().map(move |(&triple, &Head { rank, round, step, via, .. })| Joined {
            triple: self.terms.triple(triple, rules),
            rank,
            round,
            step: rules.joins()[step as usize].id,
            via: self.terms.text(via),
        })
    }
}
