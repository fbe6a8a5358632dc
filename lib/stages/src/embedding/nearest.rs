//! The search among the members of one cell.

use quadmill_streaming::{Id, Packed, records};
use serde::{Deserialize, Serialize};

use super::Vector;
use crate::link::datasets::WithDuplicates;

records! {
    /// The nearest that a name has found in one cell.
    pub struct Candidates<'a> { #[group] name: Id, node: Id, home: u32, nearest: Packed<'a, Vec<Neighbour>> }
}

/// What is sought for each name.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Search {
    /// How many other nodes.
    pub k: usize,
    /// The homes whose names also find each other.
    pub duplicates: WithDuplicates,
}

/// A node with a name that is near.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Neighbour {
    /// The node.
    pub node: Id,
    /// The home of that name.
    pub home: u32,
    /// The cosine of the two vectors.
    pub similarity: f32,
}

impl Neighbour {
    /// A tie goes to the smaller node.
    fn is_nearer_than(&self, other: &Self) -> bool {
        (-self.similarity, self.node, self.home) < (-other.similarity, other.node, other.home)
    }
}

/// The nearest distinct nodes of those that it was offered, in any order.
pub struct Nearest {
    k: usize,
    /// The nearest first.
    pub found: Vec<Neighbour>,
}

impl Nearest {
    /// Keeps at most `k`.
    pub fn new(k: usize) -> Self {
        Self { k, found: Vec::new() }
    }

    /// Takes the neighbour if it is near enough.
    #[inline]
    pub fn offer(&mut self, new: Neighbour) {
        if self.found.len() == self.k && self.found.last().is_none_or(|last| !new.is_nearer_than(last)) {
            return;
        }
        let place = self.found.partition_point(|old| !new.is_nearer_than(old));
        if self.found[..place].iter().all(|old| old.node != new.node) {
            self.found.retain(|old| old.node != new.node);
            self.found.insert(place, new);
            self.found.truncate(self.k);
        }
    }
}

struct Member {
    text: Id,
    node: Id,
    home: u32,
    vector: Vector,
}

/// The names that can be found in one cell.
pub struct Members<'s> {
    search: &'s Search,
    members: Vec<Member>,
}

impl<'s> Members<'s> {
    /// The most members, which is 32 times the mean.
    const MOST: usize = 1 << 15;
    /// The memory of a full cell, with vectors of up to 1,024 dimensions.
    pub const MEMORY: u64 = (Self::MOST * (size_of::<Member>() + 1024)) as u64;

    /// An empty cell.
    pub fn new(search: &'s Search) -> Self {
        Self { search, members: Vec::new() }
    }

    /// Adds a name, and says whether there was room. Names must come in the order of their texts and nodes.
    ///
    /// A text that very many nodes have must not fill the cell. So only as many are kept as leave `k` to be found by a
    /// name that skips its own node or its own home.
    pub fn add(&mut self, text: Id, node: Id, home: u32, vector: Vector) -> bool {
        let namesakes = self.members.iter().rev().take_while(|member| member.text == text);
        let is_needed = namesakes.clone().count() <= 2 * self.search.k
            && namesakes.filter(|member| member.home == home).count() <= self.search.k;
        let has_room = self.members.len() < Self::MOST;
        if is_needed && has_room {
            self.members.push(Member { text, node, home, vector });
        }
        has_room
    }

    /// The nearest members that a name may find, the nearest first.
    pub fn nearest(&self, node: Id, home: u32, vector: &Vector) -> Vec<Neighbour> {
        let finds_own_home = self.search.duplicates.has(home);
        let mut nearest = Nearest::new(self.search.k);
        for member in
            self.members.iter().filter(|member| (finds_own_home || member.home != home) && member.node != node)
        {
            nearest.offer(Neighbour {
                node: member.node,
                home: member.home,
                similarity: vector.cosine(&member.vector),
            });
        }
        nearest.found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_is_filled_by_distinct_texts_and_not_by_namesakes() {
        let (search, id) = (Search { k: 3, ..Search::default() }, |number: usize| Id::of(&number.to_le_bytes()));
        let mut members = Members::new(&search);
        assert!((0..2 * Members::MOST).all(|node| members.add(id(0), id(node), node as u32, Vector::default())));
        let added = (1..2 * Members::MOST).filter(|&text| members.add(id(text), id(text), 0, Vector::default()));
        assert_eq!(added.count(), Members::MOST - 7);
    }
}
