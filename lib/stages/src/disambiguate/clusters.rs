//! Greedy consistent clustering: members are joined again, strongest pair first, unless that makes a contradiction.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::stances::Position;
use super::{Bonds, MOST_LISTED, Seat, Stances, Topics};
use crate::partition::Partition;

/// How many of a crowd's clusters a member tries, beside that of the last member with its stances.
const MOST_TRIES: usize = 16;
/// How many refusals are remembered, to spare a second look and to be reported.
const MOST_REFUSALS: usize = 100 * MOST_LISTED;

/// One side of a contradiction.
#[derive(Clone, Copy)]
pub struct Clash<'t> {
    /// Who has the value.
    pub member: u32,
    /// What that rests on.
    pub witness: u32,
    /// By which it has it, if by one.
    pub seat: Option<&'t Seat>,
}

/// The parts of one set.
pub struct Clusters<'t> {
    positions: Vec<Position<'t>>,
    parts: Partition,
    /// For each root, its distinct stances, each as the place of its first position. So they are in the order of topics.
    stances: Vec<BTreeSet<u32>>,
    refused: HashSet<[u32; 2]>,
    /// The places of two positions that kept two clusters apart.
    clashes: Vec<[u32; 2]>,
}

impl<'t> Clusters<'t> {
    /// Rebuilds a set of `size` members.
    pub fn new(size: usize, topics: &'t Topics, stances: Stances<'t>, bonds: Bonds) -> Self {
        let (pairs, crowds) = bonds.finish();
        let (positions, parts, stances) = (stances.finish(topics), Partition::new(size), vec![BTreeSet::new(); size]);
        let mut this = Self { positions, parts, stances, refused: HashSet::default(), clashes: Vec::new() };
        let mut place = 0;
        while let Some(position) = this.positions.get(place as usize) {
            this.stances[position.member as usize].insert(place);
            place += this.stance(place).len() as u32;
        }
        pairs.into_iter().for_each(|pair| _ = this.join(pair));
        crowds.iter().for_each(|crowd| this.gather(crowd));
        this
    }

    /// The positions of one member on one topic.
    fn stance(&self, place: u32) -> &[Position<'t>] {
        let (first, rest) = (&self.positions[place as usize], &self.positions[place as usize..]);
        &rest[..rest.iter().take_while(|other| (other.topic, other.member) == (first.topic, first.member)).count()]
    }

    /// A cluster's stances on the topic of the stance at `place`. They lie on either side of it.
    fn on_topic(&self, root: u32, place: u32) -> impl Iterator<Item = u32> {
        let (stances, topic) = (&self.stances[root as usize], self.positions[place as usize].topic);
        let is_on_it = move |other: &&u32| self.positions[**other as usize].topic == topic;
        stances.range(..place).rev().take_while(is_on_it).chain(stances.range(place..).take_while(is_on_it)).copied()
    }

    /// The place of a position in the stance `own` that agrees with none in `other`.
    fn dissent(&self, own: u32, other: u32) -> Option<u32> {
        let others = self.stance(other);
        let is_alone = |Position { value, .. }: &Position<'_>| {
            others.binary_search_by_key(&value.value, |other| other.value.value).is_err()
                && others.iter().all(|other| other.value.text != value.text)
        };
        self.stance(own).iter().position(is_alone).map(|offset| own + offset as u32)
    }

    /// Whether the two are now in one cluster.
    fn join(&mut self, pair: [u32; 2]) -> bool {
        let [a, b] = pair.map(|member| self.parts.root(member));
        let (kept, gone) =
            if self.stances[a as usize].len() >= self.stances[b as usize].len() { (a, b) } else { (b, a) };
        if a == b || self.refused.contains(&[a.min(b), a.max(b)]) {
            return a == b;
        }
        let meetings =
            self.stances[gone as usize].iter().flat_map(|&own| self.on_topic(kept, own).map(move |other| (own, other)));
        let clash = { meetings }.find_map(|(own, other)| Some([self.dissent(own, other)?, self.dissent(other, own)?]));
        if let Some(clash) = clash {
            if self.clashes.len() < MOST_REFUSALS {
                self.refused.insert([a.min(b), a.max(b)]);
                self.clashes.push(clash);
            }
            return false;
        }
        for own in std::mem::take(&mut self.stances[gone as usize]) {
            let values = |place| self.stance(place).iter().map(|position| position.value);
            if !self.on_topic(kept, own).any(|other| values(own).eq(values(other))) {
                self.stances[kept as usize].insert(own);
            }
        }
        self.parts.attach(gone, kept);
        true
    }

    /// Joins what can be joined of a group with too many pairs to try.
    fn gather(&mut self, crowd: &[u32]) {
        let (mut leaders, mut last_alike) = (Vec::new(), HashMap::default());
        for &member in crowd {
            let stances = self.parts.root(member);
            let positions =
                self.stances[stances as usize].iter().take(MOST_TRIES).map(|&place| self.positions[place as usize]);
            let look =
                positions.fold(0, |look, position| position.topic.salted(look).salted(position.value.value).bits());
            let mut tries = last_alike.insert(look, member).into_iter().chain(leaders.iter().copied());
            if !tries.any(|other| self.join([member, other])) && leaders.len() < MOST_TRIES {
                leaders.push(member);
            }
        }
    }

    /// The member that stands for a member's part.
    pub fn part(&mut self, member: u32) -> u32 {
        self.parts.root(member)
    }

    /// A contradiction for each two parts that evidence would have joined, the smaller member first.
    pub fn contradictions(&mut self) -> Vec<[Clash<'t>; 2]> {
        let (mut found, mut separated) = (Vec::new(), HashSet::default());
        for places in &self.clashes {
            let mut sides = places.map(|place| self.positions[place as usize]);
            sides.sort_by_key(|side| side.member);
            let [a, b] = sides.map(|side| self.parts.root(side.member));
            if separated.insert([a.min(b), a.max(b)]) {
                found.push(sides.map(|Position { member, witness, seat, .. }| Clash { member, witness, seat }));
            }
        }
        found
    }
}
