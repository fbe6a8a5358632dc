//! Placeholders that show only in the set that they would make (Hogan et al. 2007, §5.3).
//!
//! Three people who answer "ask" are too few to tell. But if one of them also answers "?", as do two more, the set
//! grows into a crowd. So the members of each set are joined again into *things*: by their links, and by the values
//! whose holders agree on their names. The other values are *contested*. If the things that hold those are a crowd,
//! all contested values of the set are void, and each thing keeps its own merges.

use itertools::Itertools;
use quadmill_streaming::{Id, IdIndex, Json, records};

use super::names::{Agreement, Names};
use super::placeholders::{Placeholder, SAMPLE};
use crate::partition::Partition;

/// The most holders of values, the most members and the most names of one set that are looked at in one round.
pub const MOST_HELD: u64 = 1_000_000;
/// About the most memory that one of each takes.
pub const BYTES_PER_HELD: u64 = 250;

records! {
    /// What is known of a set. `set` starts as the identifier of one of its members.
    pub enum CrowdFact<'a> by set: Id {
        /// A member has the value whose claims are `group`. All values that are the same as that share `merged`.
        Holder { #[sort] merged: Id, #[sort] group: Id, #[sort] member: Id },
        /// Two members are the same by something other than a value.
        Link { #[sort] a: Id, #[sort] b: Id },
        /// A name of a member.
        Name { #[sort] member: Id, #[sort] is_foreign: bool, #[sort] is_part: bool, #[sort] literal: &'a [u8] },
        /// The placeholder that a value would be.
        Candidate { #[sort] group: Id, placeholder: Json<'a, Placeholder> },
    }
}

impl CrowdFact<'_> {
    /// Its set, or the member that stands for that.
    pub fn set_mut(&mut self) -> &mut Id {
        let (Self::Holder { set, .. } | Self::Link { set, .. } | Self::Name { set, .. } | Self::Candidate { set, .. }) =
            self;
        set
    }
}

#[derive(Clone, Copy)]
struct Holding {
    /// The place of its value in `groups`.
    value: u32,
    /// That of the first value that is the same.
    merged: u32,
    member: u32,
}

/// The values that have made a crowd of a set.
pub struct Crowd {
    /// How many things hold them.
    pub things: usize,
    /// The groups of those whose own holders disagree, in order.
    pub contested: Vec<Id>,
    /// The groups of those that are the same as other values, with whose holders theirs disagree. That may be only
    /// because the values are in a crowd themselves.
    pub contested_if_merged: Vec<Id>,
}

/// Takes the holders, then the links and then the names of one set.
pub struct TrialSet {
    members: IdIndex,
    groups: Vec<Id>,
    last_merged: Option<(Id, u32)>,
    holdings: Vec<Holding>,
    things: Partition,
    /// By the root of a thing.
    names: Vec<Names>,
    name_count: u64,
    /// Whether something was left out.
    pub is_cut_short: bool,
}

impl Default for TrialSet {
    fn default() -> Self {
        let (groups, last_merged, holdings, things, names, name_count, is_cut_short) = Default::default();
        Self {
            members: IdIndex::with_capacity(0),
            groups,
            last_merged,
            holdings,
            things,
            names,
            name_count,
            is_cut_short,
        }
    }
}

impl TrialSet {
    /// Adds a holder of a value. Those of one value come together, and so do the values that are the same.
    pub fn add_holder(&mut self, merged: Id, group: Id, member: Id) {
        if self.groups.last() != Some(&group) {
            if !self.has_room(self.holdings.len() as u64) {
                return;
            }
            self.groups.push(group);
        }
        let value = self.groups.len() as u32 - 1;
        let first = self.last_merged.filter(|last| last.0 == merged).map_or(value, |last| last.1);
        self.last_merged = Some((merged, first));
        let member = self.number(member);
        self.holdings.push(Holding { value, merged: first, member });
    }

    /// Adds a link.
    pub fn add_link(&mut self, ends: [Id; 2]) {
        if self.has_room(self.members.ids().len() as u64) {
            let ends = ends.map(|end| self.number(end));
            self.join(&ends);
        }
    }

    /// Adds all names of a member.
    pub fn add_names(&mut self, member: Id, names: Names) {
        if let Some(member) = self.members.get(member)
            && self.has_room(self.name_count)
        {
            let pooled = &mut self.names[self.things.root(member) as usize];
            let before = pooled.len();
            pooled.absorb(names);
            self.name_count += (pooled.len() - before) as u64;
        }
    }

    /// Whether the names of this member matter.
    pub fn has(&self, member: Id) -> bool {
        self.members.get(member).is_some()
    }

    fn has_room(&mut self, taken: u64) -> bool {
        self.is_cut_short |= taken >= MOST_HELD;
        taken < MOST_HELD
    }

    fn number(&mut self, member: Id) -> u32 {
        let number = self.members.insert(member);
        self.things.include(number);
        self.names.resize_with(self.members.ids().len(), Names::default);
        number
    }

    fn join(&mut self, members: &[u32]) {
        for pair in members.windows(2) {
            let [a, b] = [pair[0], pair[1]].map(|member| self.things.root(member));
            if a != b {
                self.things.attach(a.max(b), a.min(b));
                let names = std::mem::take(&mut self.names[a.max(b) as usize]);
                self.names[a.min(b) as usize].absorb(names);
            }
        }
    }

    /// The distinct things among some holders.
    fn things_of<'h>(&mut self, holdings: impl IntoIterator<Item = &'h Holding>) -> Vec<u32> {
        holdings.into_iter().map(|holding| self.things.root(holding.member)).sorted_unstable().dedup().collect()
    }

    /// Those with the smallest identifiers are a fair sample.
    fn sample(&self, things: &[u32]) -> Vec<&Names> {
        let named = things.iter().filter(|&&thing| !self.names[thing as usize].is_empty());
        let sample = named.k_smallest_by_key(SAMPLE, |&&thing| self.members.ids()[thing as usize]);
        sample.map(|&thing| &self.names[thing as usize]).collect()
    }

    /// One who gives the placeholder under two identifiers does not make a crowd agree, so namesakes count once.
    fn is_crowd(&self, things: &[u32], fewest: u32) -> bool {
        let mut distinct: Vec<&Names> = Vec::new();
        for names in self.sample(things) {
            distinct.extend((!distinct.iter().any(|other| other.are_like(names))).then_some(names));
        }
        let all = Agreement::among(self.sample(things));
        all.is_crowd(fewest) || (all.is_scattered() && Agreement::among(distinct).is_crowd(fewest))
    }

    /// Joins the holders of a value unless they disagree. Gives whether they do.
    fn is_contested(&mut self, holdings: &[Holding]) -> bool {
        let things = self.things_of(holdings);
        let is_contested = Agreement::among(self.sample(&things)).is_contested();
        if !is_contested {
            self.join(&things);
        }
        is_contested
    }

    /// What to void, if the set is a crowd of at least `fewest` things.
    pub fn crowd(mut self, fewest: u32) -> Option<Crowd> {
        let holdings = std::mem::take(&mut self.holdings);
        let is_merged = |holdings: &[Holding]| holdings[0].value != holdings[holdings.len() - 1].value;
        let merged = holdings.chunk_by(|a, b| a.merged == b.merged).filter(|holdings| is_merged(holdings));
        let mut shared = Vec::from_iter(holdings.chunk_by(|a, b| a.value == b.value).chain(merged));
        // A member without a name goes with the value that the fewest have.
        shared.sort_by_key(|holdings| holdings.len());
        shared.retain(|holdings| self.is_contested(holdings));
        // The later values have pooled more names, which may reconcile the holders of an earlier one.
        shared.retain(|holdings| self.is_contested(holdings));

        let things = self.things_of(shared.iter().copied().flatten());
        if !self.is_crowd(&things, fewest) {
            return None;
        }
        let [contested, contested_if_merged] = [false, true].map(|kind| {
            let holdings = shared.iter().filter(|holdings| is_merged(holdings) == kind).copied().flatten();
            holdings.map(|holding| self.groups[holding.value as usize]).sorted_unstable().dedup().collect()
        });
        Some(Crowd { things: things.len(), contested, contested_if_merged })
    }
}

#[cfg(test)]
mod tests {
    use super::super::names::tests::names;
    use super::*;

    /// The void ones among values such as `ask:ab`, whose holders have one letter each. Links have no value.
    fn void_values<'v>(values: &'v str, named: &[(char, &str)]) -> Vec<&'v str> {
        let id = |member: char| Id::of(&[member as u8]);
        let (mut set, values) =
            (TrialSet::default(), values.split(' ').filter_map(|it| it.split_once(':')).collect_vec());
        for &(value, holders) in &values {
            let group = Id::of(value.as_bytes());
            match value {
                "" => set.add_link(holders.chars().map(id).collect_array().unwrap()),
                _ => holders.chars().for_each(|holder| set.add_holder(group, group, id(holder))),
            }
        }
        named.iter().for_each(|&(member, texts)| set.add_names(id(member), names(texts)));
        let contested = set.crowd(4).map(|crowd| crowd.contested).unwrap_or_default();
        values.iter().map(|it| it.0).filter(|value| contested.contains(&Id::of(value.as_bytes()))).collect()
    }

    const PEOPLE: [(char, &str); 5] = [('a', "Ada Miller"), ('A', "A. Miller"), ('b', "Bo"), ('c', "Cy"), ('d', "Di")];

    #[test]
    fn a_crowd_loses_its_contested_values_and_keeps_the_others() {
        assert_eq!(void_values("mail:aA ask:Ab no:bc nope:cd card:dx", &PEOPLE), ["ask", "no", "nope"]);
        assert_eq!(void_values("ask:aAb no:bcd", &PEOPLE), ["ask", "no"]);
    }

    #[test]
    fn things_are_counted_and_not_their_identifiers() {
        assert_eq!(void_values("mail:aA ask:ab no:Ac", &PEOPLE), [""; 0]);
        assert_eq!(void_values("ask:ab no:bc nope:cd :ab", &PEOPLE), [""; 0]);
    }

    #[test]
    fn a_holder_without_a_name_has_those_of_the_thing_that_it_is() {
        assert_eq!(void_values("ask:wx no:xyz :wa :xb :yc :zd", &PEOPLE), ["ask", "no"]);
        assert_eq!(void_values("ask:wxy no:xyz 1:wa 2:xb 3:yc 4:zd", &PEOPLE), ["ask", "no"]);
    }
}
