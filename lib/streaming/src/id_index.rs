//! Numbering identifiers, for tasks that hold a graph.

use std::hint::black_box;

use crate::Id;
use crate::id_map::scaled;

/// Numbers identifiers 0, 1, 2, … in the order they come. Holds fewer than 2^32 of them.
#[derive(Clone)]
pub struct IdIndex {
    ids: Vec<Id>,
    /// Probed linearly, and at most two thirds full.
    slots: Vec<Slot>,
}

/// It has too little of the identifier to be sure of it, but enough that a wrong one is hardly ever looked at.
#[derive(Clone, Copy)]
struct Slot {
    tag: u32,
    number: u32,
}

const FREE: u32 = u32::MAX;

fn free_slots(capacity: usize) -> Vec<Slot> {
    vec![Slot { tag: 0, number: FREE }; capacity.max(8) * 3 / 2 + 1]
}

impl IdIndex {
    /// The memory for each identifier of the capacity.
    pub const BYTES_PER_ID: u64 = (size_of::<Slot>() * 3 / 2 + size_of::<Id>()) as u64;

    /// An index that takes `capacity` identifiers without growing.
    pub fn with_capacity(capacity: usize) -> Self {
        Self { ids: Vec::with_capacity(capacity), slots: free_slots(capacity) }
    }

    /// Makes it quick to insert these identifiers, if they are no more than a few hundred.
    #[inline]
    pub fn expect(&self, ids: impl Iterator<Item = Id>) {
        black_box(ids.fold(0, |sum, id| sum ^ self.slots[scaled(id.bits(), self.slots.len())].tag));
    }

    /// The number of `id`, which is added if it is new.
    #[inline]
    pub fn insert(&mut self, id: Id) -> u32 {
        let slot = self.slot_of(id);
        if self.slots[slot].number != FREE {
            return self.slots[slot].number;
        }
        let number = self.ids.len() as u32;
        self.slots[slot] = Slot { tag: id.bits() as u32, number };
        self.ids.push(id);
        if self.ids.len() * 3 / 2 >= self.slots.len() {
            self.grow();
        }
        number
    }

    /// The number of `id`, if it has one.
    #[inline]
    pub fn get(&self, id: Id) -> Option<u32> {
        Some(self.slots[self.slot_of(id)].number).filter(|&number| number != FREE)
    }

    /// The identifiers, by number.
    pub fn ids(&self) -> &[Id] {
        &self.ids
    }

    #[cold]
    fn grow(&mut self) {
        self.slots = free_slots(2 * self.ids.len());
        for (number, &id) in (0..).zip(&self.ids) {
            let slot = self.slot_of(id);
            self.slots[slot] = Slot { tag: id.bits() as u32, number };
        }
    }

    /// The slot of `id`, or the free one where it belongs.
    #[inline]
    fn slot_of(&self, id: Id) -> usize {
        let mut slot = scaled(id.bits(), self.slots.len());
        loop {
            let Slot { tag, number } = self.slots[slot];
            if number == FREE || (tag == id.bits() as u32 && self.ids[number as usize] == id) {
                return slot;
            }
            slot = if slot + 1 == self.slots.len() { 0 } else { slot + 1 };
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;

    use super::*;

    /// Identifiers come in threes that differ only in bits which no slot has.
    fn id(key: u16) -> Id {
        let mut spelling = Id::of(&(key / 3).to_le_bytes()).spelling();
        spelling[0] = b'a' + (key % 3) as u8;
        Id::parse(&spelling).unwrap()
    }

    proptest! {
        #![proptest_config(crate::seeded!(100))]

        #[test]
        fn the_index_agrees_with_a_hash_map(keys in prop::collection::vec(0u16..900, 0..700), capacity in 0usize..700) {
            let (mut index, mut plain) = (IdIndex::with_capacity(capacity), HashMap::new());
            for key in keys {
                let next = plain.len() as u32;
                prop_assert_eq!(index.insert(id(key)), *plain.entry(key).or_insert(next));
            }
            prop_assert!((0..900).all(|key| index.get(id(key)) == plain.get(&key).copied()));
            prop_assert!(plain.iter().all(|(&key, &number)| index.ids()[number as usize] == id(key)));
        }
    }
}
