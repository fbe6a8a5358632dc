//! The records of a block, whatever its layout.

use std::marker::PhantomData;

use crate::blocks::Layout;
use crate::dictionary::Dictionary;
use crate::rows::Row;
use crate::{Encoded, Encoding, Error, Record, RecordType, Result, lines, rows};

/// A block of records, for a mapper that looks up many keys at once, or works something out for each term.
pub struct Records<'a, R> {
    layout: Layout,
    block: &'a [u8],
    record: PhantomData<fn() -> R>,
}

impl<'a, R: Record<'a>> Records<'a, R> {
    /// The records of `block`.
    #[inline]
    pub fn new(layout: Layout, block: &'a [u8]) -> Self {
        Self { layout, block, record: PhantomData }
    }

    /// Calls `visit` with each.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(R) -> Result<()>) -> Result<()> {
        let is_numbered = R::HAS_TERMS && self.layout == Layout::Dictionary;
        let dictionary = if is_numbered { Dictionary::read(self.block)? } else { Dictionary::default() };
        let (mut numbered, mut rest) = (dictionary.records.iter(), self.block);
        // One call, so that a mapper is inlined once and not for each layout.
        loop {
            let record = match is_numbered {
                true => numbered.next().map(|&numbers| dictionary.record(numbers)),
                false => self.take(&mut rest)?.map(Encoded::get),
            };
            let Some(record) = record else { return Ok(()) };
            visit(record?)?;
        }
    }

    /// Calls `visit` with each, still encoded.
    #[inline]
    pub fn for_each_encoded(&self, mut visit: impl FnMut(Encoded<'a, R>) -> Result<()>) -> Result<()> {
        const { assert!(!R::HAS_TERMS, "a record in a dictionary has no encoding of its own") };
        let mut rest = self.block;
        while let Some(record) = self.take(&mut rest)? {
            visit(record)?;
        }
        Ok(())
    }

    /// The records as numbers of terms.
    pub fn dictionary(&self) -> Result<Dictionary<'a>> {
        const { assert!(R::HAS_TERMS, "the record has no terms") };
        if self.layout == Layout::Dictionary {
            return Dictionary::read(self.block);
        }
        let mut dictionary = Dictionary::default();
        self.for_each(|record| {
            let terms = record.borrowed_terms().ok_or_else(|| Error::record("dictionary", self.block))?;
            dictionary.push(terms);
            Ok(())
        })?;
        Ok(dictionary)
    }

    #[inline(always)]
    fn take(&self, rest: &mut &'a [u8]) -> Result<Option<Encoded<'a, R>>> {
        if rest.is_empty() {
            return Ok(None);
        }
        if self.layout == Layout::Lines {
            let line = lines::records(rest).next().unwrap_or_default();
            *rest = rest.get(line.len() + 1..).unwrap_or_default();
            return Ok(Some(Encoded::new(Encoding::Text, line)));
        }
        let row =
            Row::first(rest).filter(|_| self.layout == Layout::Rows).ok_or_else(|| Error::record("binary", rest))?;
        *rest = &rest[row.bytes.len()..];
        Ok(Some(Encoded::new(Encoding::Binary, row.bytes)))
    }
}

/// Keeps records past the line that they came from, in memory that is used again.
pub struct RecordBuffer<R>(pub(crate) Vec<u8>, PhantomData<fn(R)>);

impl<R> Default for RecordBuffer<R> {
    fn default() -> Self {
        Self(Vec::new(), PhantomData)
    }
}

impl<R: RecordType> RecordBuffer<R> {
    /// Adds a record.
    #[inline]
    pub fn push(&mut self, record: &R::Of<'_>) {
        rows::push(&mut self.0, |row| record.encode_binary(row));
    }

    /// Adds a record that is still encoded.
    #[inline]
    pub fn push_encoded<'a>(&mut self, record: Encoded<'a, R::Of<'a>>) -> Result<()> {
        record.append_row(&mut self.0)
    }

    /// The records, in the order in which they were added.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Encoded<'_, R::Of<'_>>> {
        rows::all(&self.0).map(|row| Encoded::new(Encoding::Binary, row.bytes))
    }

    /// The first of them.
    #[inline]
    pub fn first(&self) -> Result<R::Of<'_>> {
        Encoded::new(Encoding::Binary, &self.0).get()
    }

    /// Takes the records of another in place of its own.
    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Forgets all.
    pub fn clear(&mut self) {
        self.0.clear();
    }
}
