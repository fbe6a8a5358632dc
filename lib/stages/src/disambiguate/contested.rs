//! The values of the members of one set, under those constraints where they may disagree.

use foldhash::HashMap;
use quadmill_streaming::Id;

use super::{ClassValue, MergeConstraints, Value};
use crate::partition::Partition;

/// Tells from the values under one constraint whether two may disagree.
#[derive(Clone, Copy, Default)]
pub struct Contest {
    first: Option<Value>,
    meanings_differ: bool,
    texts_differ: bool,
}

impl Contest {
    /// Adds a value.
    pub fn add(&mut self, value: Value) {
        let first = *self.first.get_or_insert(value);
        self.meanings_differ |= value.meaning != first.meaning;
        self.texts_differ |= value.text != first.text;
    }

    /// False if all agree.
    pub fn is_open(&self) -> bool {
        self.meanings_differ && self.texts_differ
    }

    /// For each of these classes, those of its values that are contested among them.
    pub fn among_classes<'t>(constraints: &'t MergeConstraints, classes: &[Id]) -> HashMap<Id, Vec<&'t ClassValue>> {
        let values =
            || classes.iter().flat_map(|&class| constraints.class_values(class).iter().map(move |it| (class, it)));
        let (mut contests, mut contested): (HashMap<Id, Self>, HashMap<Id, Vec<_>>) = Default::default();
        if classes.len() > 1 {
            values().for_each(|(_, it)| contests.entry(it.constraint).or_default().add(it.value));
            for (class, value) in values().filter(|(_, it)| contests[&it.constraint].is_open()) {
                contested.entry(class).or_default().push(value);
            }
        }
        contested
    }
}

/// A member's value under a constraint.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct HeldValue<'t> {
    pub constraint: Id,
    /// The holder, or the one that stands for all whom verdicts make the same as it.
    pub member: u32,
    pub value: Value,
    /// The number that the caller gave what it rests on.
    pub witness: u32,
    pub by_class: Option<&'t ClassValue>,
    pub holder: u32,
}

/// The texts of the less precise forms of the values that have any.
#[derive(Default)]
pub struct Precisions(HashMap<Value, Box<[u64]>>);

impl Precisions {
    /// Those of one value.
    pub fn coarser(&self, value: Value) -> &[u64] {
        self.0.get(&value).map_or(&[], |texts| texts)
    }
}

/// Collects the classes and then the values of a set's members, in the order in which a reducer gets them.
#[derive(Default)]
pub struct ContestedValues<'t> {
    /// Each class, and its members with their witnesses.
    classes: Vec<(Id, Vec<(u32, u32)>)>,
    held: Vec<HeldValue<'t>>,
    /// Where the values under the last constraint start.
    start: usize,
    contest: Contest,
    precisions: Precisions,
}

impl<'t> ContestedValues<'t> {
    /// Adds a member of a class. Gives false if that was known.
    pub fn add_class(&mut self, class: Id, member: u32, witness: u32) -> bool {
        match self.classes.last_mut().filter(|(last, _)| *last == class) {
            Some((_, members)) if members.last().is_some_and(|last| last.0 == member) => return false,
            Some((_, members)) => members.push((member, witness)),
            None => self.classes.push((class, vec![(member, witness)])),
        }
        true
    }

    /// Adds a value under a constraint. Gives false if that was known.
    pub fn add_value(&mut self, constraint: Id, member: u32, value: Value, witness: u32) -> bool {
        match self.held[self.start..].last() {
            Some(last) if (last.constraint, last.member, last.value) == (constraint, member, value) => return false,
            Some(last) if last.constraint != constraint => self.close_constraint(),
            _ => {}
        }
        self.contest.add(value);
        self.held.push(HeldValue { constraint, member, value, witness, by_class: None, holder: member });
        true
    }

    /// Notes the literal of a value that can be said less precisely.
    pub fn add_precise(&mut self, value: Value, literal: &[u8]) {
        self.precisions.0.entry(value).or_insert_with(|| Value::coarser_texts(literal));
    }

    fn close_constraint(&mut self) {
        if !std::mem::take(&mut self.contest).is_open() {
            self.held.truncate(self.start);
        }
        self.start = self.held.len();
    }

    /// The contested values, by constraint, member and value.
    pub(super) fn finish(
        mut self,
        constraints: &'t MergeConstraints,
        same: &mut Partition,
    ) -> (Vec<HeldValue<'t>>, Precisions) {
        self.close_constraint();
        let contested =
            Contest::among_classes(constraints, &Vec::from_iter(self.classes.iter().map(|(class, _)| *class)));
        for (class, members) in &self.classes {
            for &of_class in contested.get(class).into_iter().flatten() {
                let (ClassValue { constraint, value, .. }, by_class) = (*of_class, Some(of_class));
                let held =
                    |&(member, witness)| HeldValue { constraint, member, value, witness, by_class, holder: member };
                self.held.extend(members.iter().map(held));
            }
        }
        self.held.iter_mut().for_each(|held| held.member = same.root(held.holder));
        self.held.sort_unstable();
        (self.held, self.precisions)
    }
}
