//! Compact in-memory tables keyed by [`Id`], for side files and for tasks that finish an iteration alone.
//!
//! A large table costs a cache miss for each key, and one after another these took a fifth of a whole run. So the tables
//! work in batches: a first loop only reads each key's slot, which lets the processor wait for many at once. A general
//! hash map hides its slots, and cannot be used that way.

use std::hint::black_box;

use crate::Id;

/// How many slots are fetched at once.
const BATCH: usize = 256;

/// A map from identifiers to small values, by linear probing. The identifier of all zeros marks a free slot.
#[derive(Clone)]
pub struct IdMap<V> {
    slots: Vec<(Id, V)>,
    /// A Bloom filter with three bits in one word for each key. It mostly stays in the cache, and answers most misses.
    filter: Vec<u64>,
    room: usize,
}

/// Where `bits` falls in a range of `len`.
#[inline]
pub(crate) fn scaled(bits: u64, len: usize) -> usize {
    ((u128::from(bits) * len as u128) >> 64) as usize
}

#[inline]
fn filter_bits(id: Id) -> u64 {
    1 << (id.bits() & 63) | 1 << (id.bits() >> 6 & 63) | 1 << (id.bits() >> 12 & 63)
}

impl<V: Copy + Default> IdMap<V> {
    /// The memory for each entry of the capacity.
    pub const BYTES_PER_ENTRY: u64 = size_of::<(Id, V)>() as u64 * 4 / 3 + 2;

    /// A map that takes `capacity` entries without growing.
    pub fn with_capacity(capacity: usize) -> Self {
        let room = capacity.max(8);
        Self { slots: vec![Default::default(); room * 4 / 3 + 1], filter: vec![0; room / 5], room }
    }

    /// Builds a map from what `fill` passes to its argument. The first value for an identifier stays.
    pub fn build<E>(capacity: usize, fill: impl FnOnce(&mut dyn FnMut(Id, V)) -> Result<(), E>) -> Result<Self, E> {
        let (mut map, mut batch) = (Self::with_capacity(capacity), Vec::with_capacity(BATCH));
        fill(&mut |id, value| {
            batch.push((id, value));
            if batch.len() == BATCH {
                map.insert_batch(&mut batch);
            }
        })?;
        map.insert_batch(&mut batch);
        Ok(map)
    }

    /// The value of `id`.
    #[inline]
    pub fn get(&self, id: Id) -> Option<V> {
        self.get_ref(id).copied()
    }

    #[inline]
    pub(crate) fn get_ref(&self, id: Id) -> Option<&V> {
        let (key, value) = &self.slots[self.may_have(id).then(|| self.slot_of(id))?];
        (*key == id).then_some(value)
    }

    /// The value of each identifier. In a large map this is several times quicker than asking for one at a time.
    pub fn get_all(&self, ids: &[Id]) -> Vec<Option<V>> {
        let mut values = vec![None; ids.len()];
        for (ids, values) in ids.chunks(BATCH).zip(values.chunks_mut(BATCH)) {
            let (mut likely, mut count) = ([0; BATCH], 0);
            for (index, &id) in ids.iter().enumerate() {
                likely[count] = index;
                count += usize::from(self.may_have(id));
            }
            self.fetch(likely[..count].iter().map(|&index| ids[index]));
            likely[..count].iter().for_each(|&index| values[index] = self.get(ids[index]));
        }
        values
    }

    /// Adds `id`, unless it is there.
    #[inline]
    fn insert(&mut self, id: Id, value: V) {
        let slot = self.slot_of(id);
        if self.slots[slot].0 == id {
            return;
        }
        self.slots[slot] = (id, value);
        let word = scaled(id.bits(), self.filter.len());
        self.filter[word] |= filter_bits(id);
        match self.room.checked_sub(1) {
            Some(room) => self.room = room,
            None => self.grow(),
        }
    }

    #[cold]
    fn grow(&mut self) {
        let old = std::mem::replace(self, Self::with_capacity(self.slots.len() * 3 / 2));
        for &(id, value) in old.slots.iter().filter(|(id, _)| *id != Id::default()) {
            self.insert(id, value);
        }
    }

    fn insert_batch(&mut self, batch: &mut Vec<(Id, V)>) {
        self.fetch(batch.iter().map(|&(id, _)| id));
        for (id, value) in batch.drain(..) {
            self.insert(id, value);
        }
    }

    /// Brings the slots of these identifiers into the cache.
    #[inline]
    fn fetch(&self, ids: impl Iterator<Item = Id>) {
        black_box(ids.fold(0, |sum, id| {
            let home = scaled(id.bits(), self.slots.len());
            // Probing often goes on into the next cache line.
            let next = (home + 2).min(self.slots.len() - 1);
            sum ^ self.slots[home].0.bits()
                ^ self.slots[next].0.bits()
                ^ self.filter[scaled(id.bits(), self.filter.len())]
        }));
    }

    #[inline]
    fn may_have(&self, id: Id) -> bool {
        self.filter[scaled(id.bits(), self.filter.len())] & filter_bits(id) == filter_bits(id)
    }

    /// The slot that holds `id`, or the free one where it belongs.
    #[inline]
    fn slot_of(&self, id: Id) -> usize {
        let mut slot = scaled(id.bits(), self.slots.len());
        while self.slots[slot].0 != id && self.slots[slot].0 != Id::default() {
            slot = if slot + 1 == self.slots.len() { 0 } else { slot + 1 };
        }
        slot
    }
}

/// A map from identifiers to texts. Equal texts that are added in a row are stored once.
#[derive(Clone)]
pub struct TextTable {
    spans: IdMap<(usize, usize)>,
    texts: Vec<u8>,
}

impl TextTable {
    /// The memory for each entry of the capacity, beside its text.
    pub const BYTES_PER_ENTRY: u64 = IdMap::<(usize, usize)>::BYTES_PER_ENTRY;

    /// As [`IdMap::build`].
    pub fn build<E>(capacity: usize, fill: impl FnOnce(&mut dyn FnMut(Id, &[u8])) -> Result<(), E>) -> Result<Self, E> {
        let (mut texts, mut start) = (Vec::new(), 0);
        let spans = IdMap::build(capacity, |insert| {
            fill(&mut |id, text| {
                if texts[start..] != *text {
                    start = texts.len();
                    texts.extend_from_slice(text);
                }
                insert(id, (start, texts.len()));
            })
        })?;
        Ok(Self { spans, texts })
    }

    /// The text of `id`.
    #[inline]
    pub fn get(&self, id: Id) -> Option<&[u8]> {
        self.spans.get(id).map(|(start, end)| &self.texts[start..end])
    }

    /// The text of each identifier.
    pub fn get_all(&self, ids: &[Id]) -> impl Iterator<Item = Option<&[u8]>> + use<'_> {
        self.spans.get_all(ids).into_iter().map(|span| span.map(|(start, end)| &self.texts[start..end]))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded!(100))]

        #[test]
        fn tables_agree_with_a_hash_map(entries in prop::collection::vec((0u16..900, "[ab]{0,2}"), 0..700), capacity in 0usize..700) {
            let id = |key: u16| Id::of(&key.to_le_bytes());
            let table = TextTable::build(capacity, |insert| {
                entries.iter().for_each(|(key, text)| insert(id(*key), text.as_bytes()));
                Ok::<_, ()>(())
            });
            let plain: HashMap<_, _> = entries.iter().rev().map(|(key, text)| (*key, text.as_bytes())).collect();
            let (table, ids) = (table.unwrap(), (0..900).map(id).collect::<Vec<_>>());
            prop_assert!(table.get_all(&ids).eq((0..900).map(|key| plain.get(&key).copied())));
        }
    }
}
