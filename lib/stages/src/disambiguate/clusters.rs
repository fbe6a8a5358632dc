//! Greedy consistent clustering: members are joined again, strongest pair first, unless that makes a contradiction.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use super::contested::{HeldValue, Precisions};
use super::{ClassValue, ContestedValues, MOST_LISTED, MergeConstraints, PairStrengths};
use crate::partition::Partition;

/// How many of a crowd's clusters a member tries, beside that of the last member with its values.
const MOST_TRIES: usize = 16;
/// How many refusals are remembered, to spare a second look and to be reported.
const MOST_REFUSALS: usize = 100 * MOST_LISTED;

/// One side of a contradiction.
#[derive(Clone, Copy)]
pub struct ConflictSide<'t> {
    /// Who has the value.
    pub member: u32,
    /// What that rests on.
    pub witness: u32,
    /// The class by which it has it, if by one.
    pub by_class: Option<&'t ClassValue>,
}

/// The parts of one set.
pub struct Clusters<'t> {
    held: Vec<HeldValue<'t>>,
    precisions: Precisions,
    parts: Partition,
    /// For each root, the distinct runs of its members, each as its first place in `held`. A run is the values of one
    /// member under one constraint, so they are in the order of the constraints.
    runs: Vec<BTreeSet<u32>>,
    refused: HashSet<[u32; 2]>,
    /// The places of two values that kept two clusters apart.
    conflicts: Vec<[u32; 2]>,
}

impl<'t> Clusters<'t> {
    /// Rebuilds a set of `size` members, of which the pairs in `same` stay together.
    pub fn new(
        size: usize,
        constraints: &'t MergeConstraints,
        values: ContestedValues<'t>,
        strengths: PairStrengths,
        same: &[[u32; 2]],
    ) -> Self {
        let (pairs, crowds) = strengths.finish();
        let mut parts = Partition::new(size);
        for pair in same {
            let [a, b] = pair.map(|member| parts.root(member));
            parts.attach(a.max(b), a.min(b));
        }
        let ((held, precisions), runs) = (values.finish(constraints, &mut parts), vec![BTreeSet::new(); size]);
        let mut this = Self { held, precisions, parts, runs, refused: HashSet::default(), conflicts: Vec::new() };
        let mut place = 0;
        while let Some(held) = this.held.get(place as usize) {
            this.runs[held.member as usize].insert(place);
            place += this.run(place).len() as u32;
        }
        pairs.into_iter().for_each(|ranked| _ = this.join(ranked.pair));
        crowds.iter().for_each(|crowd| this.gather(crowd));
        this
    }

    /// The run that starts at `place`.
    fn run(&self, place: u32) -> &[HeldValue<'t>] {
        let (first, rest) = (&self.held[place as usize], &self.held[place as usize..]);
        let is_of_run = |other: &&HeldValue<'_>| (other.constraint, other.member) == (first.constraint, first.member);
        &rest[..rest.iter().take_while(is_of_run).count()]
    }

    /// A cluster's runs under the constraint of the run at `place`. They lie on either side of it.
    fn rival_runs(&self, root: u32, place: u32) -> impl Iterator<Item = u32> {
        let (runs, constraint) = (&self.runs[root as usize], self.held[place as usize].constraint);
        let is_rival = move |other: &&u32| self.held[**other as usize].constraint == constraint;
        runs.range(..place).rev().take_while(is_rival).chain(runs.range(place..).take_while(is_rival)).copied()
    }

    /// The place of a value in the run `own` that agrees with none in `other`.
    fn dissent(&self, own: u32, other: u32) -> Option<u32> {
        let others = self.run(other);
        let is_alone = |HeldValue { value, .. }: &HeldValue<'_>| {
            let coarser = self.precisions.coarser(*value);
            let agrees = |HeldValue { value: other, .. }: &HeldValue<'_>| {
                other.text == value.text
                    || coarser.contains(&other.text)
                    || self.precisions.coarser(*other).contains(&value.text)
            };
            others.binary_search_by_key(&value.meaning, |other| other.value.meaning).is_err()
                && !others.iter().any(agrees)
        };
        self.run(own).iter().position(is_alone).map(|offset| own + offset as u32)
    }

    /// Whether the two are now in one cluster.
    fn join(&mut self, pair: [u32; 2]) -> bool {
        let [a, b] = pair.map(|member| self.parts.root(member));
        let (kept, gone) = if self.runs[a as usize].len() >= self.runs[b as usize].len() { (a, b) } else { (b, a) };
        if a == b || self.refused.contains(&[a.min(b), a.max(b)]) {
            return a == b;
        }
        let conflict = self.runs[gone as usize].iter().find_map(|&own| {
            self.rival_runs(kept, own).find_map(|other| Some([self.dissent(own, other)?, self.dissent(other, own)?]))
        });
        if let Some(conflict) = conflict {
            if self.conflicts.len() < MOST_REFUSALS {
                self.refused.insert([a.min(b), a.max(b)]);
                self.conflicts.push(conflict);
            }
            return false;
        }
        for own in std::mem::take(&mut self.runs[gone as usize]) {
            let values = |place| self.run(place).iter().map(|held| held.value);
            if !self.rival_runs(kept, own).any(|other| values(own).eq(values(other))) {
                self.runs[kept as usize].insert(own);
            }
        }
        self.parts.attach(gone, kept);
        true
    }

    /// Joins what can be joined of a group with too many pairs to try.
    fn gather(&mut self, crowd: &[u32]) {
        let (mut leaders, mut last_alike) = (Vec::new(), HashMap::default());
        for &member in crowd {
            let root = self.parts.root(member);
            let firsts = self.runs[root as usize].iter().take(MOST_TRIES).map(|&place| self.held[place as usize]);
            let digest =
                firsts.fold(0, |digest, held| held.constraint.salted(digest).salted(held.value.meaning).bits());
            let mut tries = last_alike.insert(digest, member).into_iter().chain(leaders.iter().copied());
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
    pub fn contradictions(&mut self) -> Vec<[ConflictSide<'t>; 2]> {
        let (mut found, mut separated) = (Vec::new(), HashSet::default());
        for places in &self.conflicts {
            let mut sides = places.map(|place| self.held[place as usize]);
            sides.sort_by_key(|side| side.holder);
            let [a, b] = sides.map(|side| self.parts.root(side.member));
            if separated.insert([a.min(b), a.max(b)]) {
                let side =
                    |HeldValue { holder: member, witness, by_class, .. }| ConflictSide { member, witness, by_class };
                found.push(sides.map(side));
            }
        }
        found
    }
}
