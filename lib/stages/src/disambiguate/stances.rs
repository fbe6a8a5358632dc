//! What the members of one set say on the topics that are contested in it.

use foldhash::HashMap;
use quadmill_streaming::old::Id;

use super::{Seat, Topics, Value};

/// Tells from the values on one topic whether two may disagree.
#[derive(Clone, Copy, Default)]
pub struct Contest {
    first: Option<Value>,
    differ: [bool; 2],
}

impl Contest {
    /// Adds a value.
    pub fn add(&mut self, value: Value) {
        let first = *self.first.get_or_insert(value);
        self.differ = [self.differ[0] || value.value != first.value, self.differ[1] || value.text != first.text];
    }

    /// False if all agree.
    pub fn is_open(&self) -> bool {
        self.differ == [true; 2]
    }

    /// Those of the seats of these keys whose topics are contested among them.
    pub fn among_seats<'t>(topics: &'t Topics, keys: &[Id]) -> HashMap<Id, Vec<&'t Seat>> {
        let seats = || keys.iter().flat_map(|&key| topics.seats(key).iter().map(move |seat| (key, seat)));
        let (mut contests, mut contested): (HashMap<Id, Self>, HashMap<Id, Vec<_>>) = Default::default();
        if keys.len() > 1 {
            seats().for_each(|(_, seat)| contests.entry(seat.topic).or_default().add(seat.value));
            for (key, seat) in seats().filter(|(_, seat)| contests[&seat.topic].is_open()) {
                contested.entry(key).or_default().push(seat);
            }
        }
        contested
    }
}

/// A member's value on a topic.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position<'t> {
    pub topic: Id,
    pub member: u32,
    pub value: Value,
    /// The number that the caller gave what it rests on.
    pub witness: u32,
    pub seat: Option<&'t Seat>,
}

/// Collects the traits of a set, in the order in which a reducer gets them.
#[derive(Default)]
pub struct Stances<'t> {
    /// Key, and then members with their witnesses.
    seated: Vec<(Id, Vec<(u32, u32)>)>,
    positions: Vec<Position<'t>>,
    /// Where the positions on the last topic start.
    start: usize,
    contest: Contest,
}

impl<'t> Stances<'t> {
    /// Adds a seated member. Gives false if that was known.
    pub fn seat(&mut self, key: Id, member: u32, witness: u32) -> bool {
        match self.seated.last_mut().filter(|(last, _)| *last == key) {
            Some((_, members)) if members.last().is_some_and(|last| last.0 == member) => return false,
            Some((_, members)) => members.push((member, witness)),
            None => self.seated.push((key, vec![(member, witness)])),
        }
        true
    }

    /// Adds a value on a topic. Gives false if that was known.
    pub fn take(&mut self, topic: Id, member: u32, value: Value, witness: u32) -> bool {
        match self.positions[self.start..].last() {
            Some(last) if (last.topic, last.member, last.value) == (topic, member, value) => return false,
            Some(last) if last.topic != topic => self.close_topic(),
            _ => {}
        }
        self.contest.add(value);
        self.positions.push(Position { topic, member, value, witness, seat: None });
        true
    }

    fn close_topic(&mut self) {
        if !std::mem::take(&mut self.contest).is_open() {
            self.positions.truncate(self.start);
        }
        self.start = self.positions.len();
    }

    /// The positions on contested topics, by topic, member and value.
    pub(super) fn finish(mut self, topics: &'t Topics) -> Vec<Position<'t>> {
        self.close_topic();
        let contested = Contest::among_seats(topics, &Vec::from_iter(self.seated.iter().map(|(key, _)| *key)));
        for (key, members) in &self.seated {
            for &seat in contested.get(key).into_iter().flatten() {
                let Seat { topic, value, .. } = *seat;
                let position = |&(member, witness)| Position { topic, member, value, witness, seat: Some(seat) };
                self.positions.extend(members.iter().map(position));
            }
        }
        self.positions.sort_unstable();
        self.positions
    }
}
