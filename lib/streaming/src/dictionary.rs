//! Blocks of records that are four terms each, with a dictionary of the block's own.
//!
//! A block has each distinct term once. So it is a quarter of the size of its lines, needs no splitting, and lets a
//! mapper work something out once for each term. It is the number of terms, their lengths, their texts, and then for
//! each record the numbers of its terms as four little-endian u16.

use xxhash_rust::xxh3::xxh3_64;

use crate::{Error, Record, Result, rows};

/// A block and the builder's table stay in a core's cache.
const MOST_RECORDS: usize = 4096;
const MOST_TEXT_BYTES: usize = 512 << 10;
const SLOTS: usize = 8 * MOST_RECORDS;

/// The place of a term in the dictionary of its block.
pub type TermIndex = u32;

/// Collects the records of one block.
#[derive(Default)]
pub(crate) struct Builder {
    texts: Vec<u8>,
    /// Where each term's text starts and ends.
    spans: Vec<(usize, usize)>,
    /// Probed linearly: 16 bits of a term's hash, and its number plus one.
    slots: Vec<[u16; 2]>,
    records: Vec<[u16; 4]>,
}

impl Builder {
    #[inline]
    pub fn push(&mut self, terms: [&[u8]; 4]) {
        self.slots.resize(SLOTS, [0; 2]);
        let (last, mut numbers) = (self.records.last().copied(), [0; 4]);
        for (column, term) in terms.into_iter().enumerate() {
            // The subject and the source are mostly those of the record before.
            let repeated = last.map(|last| last[column]).filter(|&number| self.text(number) == term);
            numbers[column] = repeated.unwrap_or_else(|| self.number(term));
        }
        self.records.push(numbers);
    }

    #[inline]
    fn text(&self, number: u16) -> &[u8] {
        let (start, end) = self.spans[usize::from(number)];
        &self.texts[start..end]
    }

    #[inline]
    fn number(&mut self, term: &[u8]) -> u16 {
        let hash = xxh3_64(term);
        let (mut slot, tag) = (hash as usize % SLOTS, (hash >> 48) as u16);
        while let [other, taken @ 1..=u16::MAX] = self.slots[slot] {
            if other == tag && self.text(taken - 1) == term {
                return taken - 1;
            }
            slot = (slot + 1) % SLOTS;
        }
        self.spans.push((self.texts.len(), self.texts.len() + term.len()));
        self.texts.extend_from_slice(term);
        self.slots[slot] = [tag, self.spans.len() as u16];
        self.spans.len() as u16 - 1
    }

    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.records.len() >= MOST_RECORDS || self.texts.len() >= MOST_TEXT_BYTES
    }

    /// Appends the block, and starts on the next.
    pub fn finish(&mut self, block: &mut Vec<u8>) {
        rows::write_number(self.spans.len() as u64, block);
        self.spans.drain(..).for_each(|(start, end)| rows::write_number((end - start) as u64, block));
        block.append(&mut self.texts);
        self.records
            .drain(..)
            .for_each(|numbers| block.extend_from_slice(numbers.map(u16::to_le_bytes).as_flattened()));
        self.slots.clear();
    }
}

/// The records of one block, as numbers of terms. On an engine that has only lines, a term may have several numbers.
#[derive(Default)]
pub struct Dictionary<'a> {
    /// By their numbers.
    pub terms: Vec<&'a [u8]>,
    /// The terms of each record.
    pub records: Vec<[TermIndex; 4]>,
}

impl<'a> Dictionary<'a> {
    pub(crate) fn read(block: &'a [u8]) -> Result<Self> {
        Self::parse(block).ok_or_else(|| Error::record("dictionary", block))
    }

    fn parse(mut rest: &'a [u8]) -> Option<Self> {
        let count = rows::read_number(&mut rest).filter(|&count| count <= 4 * MOST_RECORDS as u64)? as usize;
        let (mut lengths, mut terms) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for _ in 0..count {
            lengths.push(rows::read_number(&mut rest)? as usize);
        }
        for len in lengths {
            terms.push(rest.split_off(..len)?);
        }
        let (records, []) = rest.as_chunks::<8>() else { return None };
        let numbers = |bytes: &[u8; 8]| [0, 2, 4, 6].map(|at| u16::from_le_bytes([bytes[at], bytes[at + 1]]).into());
        let records = Vec::from_iter(records.iter().map(numbers));
        let largest = records.as_flattened().iter().copied().max();
        largest.is_none_or(|largest: TermIndex| (largest as usize) < count).then_some(Self { terms, records })
    }

    /// Adds a record that came as a line. Only the terms of the one before are looked for.
    #[inline]
    pub fn push(&mut self, terms: [&'a [u8]; 4]) {
        let last = self.records.last().copied();
        let numbers = std::array::from_fn(|column| {
            last.map(|last| last[column]).filter(|&number| self.term(number) == terms[column]).unwrap_or_else(|| {
                self.terms.push(terms[column]);
                self.terms.len() as TermIndex - 1
            })
        });
        self.records.push(numbers);
    }

    /// The text of a term.
    #[inline(always)]
    pub fn term(&self, number: TermIndex) -> &'a [u8] {
        self.terms[number as usize]
    }

    /// The record of these terms.
    #[inline(always)]
    pub fn record<R: Record<'a>>(&self, numbers: [TermIndex; 4]) -> Result<R> {
        let [a, b, c, d] = numbers;
        R::from_terms([self.term(a), self.term(b), self.term(c), self.term(d)])
            .ok_or_else(|| Error::record("dictionary", self.term(a)))
    }

    /// What `work_out` gives for each term, when that is first asked for.
    pub fn memo<T: Copy, F: FnMut(&'a [u8]) -> T>(&self, work_out: F) -> Memo<'_, 'a, T, F> {
        Memo { terms: &self.terms, values: vec![None; self.terms.len()], work_out }
    }
}

/// See [`Dictionary::memo`].
pub struct Memo<'d, 'a, T, F> {
    terms: &'d [&'a [u8]],
    values: Vec<Option<T>>,
    work_out: F,
}

impl<'a, T: Copy, F: FnMut(&'a [u8]) -> T> Memo<'_, 'a, T, F> {
    /// The value of a term.
    #[inline(always)]
    pub fn of(&mut self, number: TermIndex) -> T {
        *self.values[number as usize].get_or_insert_with(|| (self.work_out)(self.terms[number as usize]))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn texts<'a>(dictionary: &Dictionary<'a>) -> Vec<[&'a [u8]; 4]> {
        dictionary.records.iter().map(|numbers| numbers.map(|number| dictionary.term(number))).collect()
    }

    proptest! {
        #![proptest_config(crate::seeded!(200))]

        #[test]
        fn a_block_has_its_records_and_each_term_once(given in prop::collection::vec(prop::array::uniform4("[ab]{0,3}"), 0..50)) {
            let given = Vec::from_iter(given.iter().map(|terms| terms.each_ref().map(String::as_bytes)));
            let (mut builder, mut of_lines) = (Builder::default(), Dictionary::default());
            given.iter().for_each(|&terms| of_lines.push(terms));
            prop_assert_eq!(&texts(&of_lines), &given);
            for _ in 0..2 {
                let mut block = Vec::new();
                given.iter().for_each(|&terms| builder.push(terms));
                builder.finish(&mut block);
                let read = Dictionary::read(&block).unwrap();
                prop_assert_eq!(&texts(&read), &given);
                prop_assert_eq!(read.terms.len(), std::collections::BTreeSet::from_iter(given.as_flattened()).len());
                prop_assert!(Dictionary::read(&block[..block.len() - 1]).is_err());
            }
        }
    }

    #[test]
    fn a_full_block_may_have_no_term_twice() {
        let (mut builder, mut block, mut count) = (Builder::default(), Vec::new(), 0u32);
        while !builder.is_full() {
            builder.push([0, 1, 2, 3].map(|column| (4 * count + column).to_le_bytes()).each_ref().map(|it| &it[..]));
            count += 1;
        }
        builder.finish(&mut block);
        assert!(
            texts(&Dictionary::read(&block).unwrap()).concat().into_iter().eq((0..4 * count).map(u32::to_le_bytes))
        );
    }
}
