//! Finding the groups in a sorted stream of lines.

use std::marker::PhantomData;

use crate::rows::Row;
use crate::{Encoded, Encoding, Error, Fields, Keyed, Record, RecordType, Result, lines};

/// A cursor over lines in key order. It starts before the first line.
pub trait SortedLines {
    /// Moves to the next line; false at the end.
    fn advance(&mut self) -> Result<bool>;

    /// The line that the last successful [`advance`](Self::advance) moved to.
    fn line(&self) -> &[u8];

    /// If it is binary, each line is a row with its header.
    fn encoding(&self) -> Encoding {
        Encoding::Text
    }
}

/// What the records of a group agree in, and how many columns that is in a line. With none, all are one group.
#[derive(Clone, Copy)]
pub enum GroupBy {
    /// The `#[group]` fields, as for a reducer.
    Group(usize),
    /// Those and the `#[sort]` fields, as for a combiner.
    SortKey(usize),
}

impl GroupBy {
    #[inline]
    fn key(self, encoding: Encoding, line: &[u8]) -> Option<&[u8]> {
        match (self, encoding) {
            (Self::Group(0) | Self::SortKey(0), _) => None,
            (Self::Group(columns) | Self::SortKey(columns), Encoding::Text) => Some(lines::key(line, columns)),
            (Self::Group(_), Encoding::Binary) => Row::first(line).map(|row| &row.record[..row.keys.group]),
            (Self::SortKey(_), Encoding::Binary) => Row::first(line).map(|row| &row.record[..row.keys.sort]),
        }
    }
}

/// The lines of a block in memory.
pub struct BlockLines<'a> {
    line: &'a [u8],
    rest: &'a [u8],
}

impl<'a> BlockLines<'a> {
    /// A cursor over `block`.
    pub fn new(block: &'a [u8]) -> Self {
        Self { line: &[], rest: block }
    }
}

impl SortedLines for BlockLines<'_> {
    fn advance(&mut self) -> Result<bool> {
        let more = !self.rest.is_empty();
        (self.line, self.rest) = lines::split_first(self.rest);
        Ok(more)
    }

    fn line(&self) -> &[u8] {
        self.line
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Cursor {
    AtFirstLine,
    Inside,
    AtNextGroup,
    AtEnd,
}

/// The records of one key, one at a time. What a task leaves unread is skipped.
pub struct Group<'a, R> {
    lines: &'a mut dyn SortedLines,
    /// Absent if all lines are one group.
    key: Option<&'a [u8]>,
    encoding: Encoding,
    cursor: Cursor,
    record: PhantomData<fn(R)>,
}

impl<'a, R: RecordType> Group<'a, R> {
    /// The `#[group]` fields that the records share: a tuple, if there are several.
    #[inline]
    pub fn key(&self) -> Result<R::Key<'a>>
    where
        R: Keyed,
    {
        let key = self.key.unwrap_or_default();
        let read = if self.encoding == Encoding::Text { R::read_group } else { R::read_binary_group };
        read(&mut Fields::of(key)).ok_or_else(|| Error::record("key", key))
    }

    /// The next record, which lasts until the next call.
    #[inline]
    pub fn next_record(&mut self) -> Result<Option<R::Of<'_>>> {
        self.next_encoded()?.map(Encoded::get).transpose()
    }

    /// The next record still encoded, for one that is mostly passed on or compared whole.
    #[inline]
    pub fn next_encoded(&mut self) -> Result<Option<Encoded<'_, R::Of<'_>>>> {
        self.take()
    }
}

impl<R: for<'r> Record<'r>> Group<'_, R> {
    /// The first record, with the sum over all in its `count`.
    pub fn sum(&mut self, count: fn(&mut R) -> &mut u64) -> Result<Option<R>> {
        let Some(mut total) = self.next().transpose()? else { return Ok(None) };
        for record in self {
            *count(&mut total) += *count(&mut record?);
        }
        Ok(Some(total))
    }
}

/// Records that borrow nothing from their line can be iterated.
impl<R: for<'r> Record<'r>> Iterator for Group<'_, R> {
    type Item = Result<R>;

    #[inline]
    fn next(&mut self) -> Option<Result<R>> {
        self.take().transpose().map(|record| record?.get())
    }
}

impl<R> Group<'_, R> {
    #[inline]
    fn take<'s, T: Record<'s>>(&'s mut self) -> Result<Option<Encoded<'s, T>>> {
        Ok(self.step()?.then(|| Encoded::new(self.encoding, self.lines.line())))
    }

    #[inline]
    fn step(&mut self) -> Result<bool> {
        self.cursor = match self.cursor {
            Cursor::AtFirstLine => Cursor::Inside,
            Cursor::Inside if !self.lines.advance()? => Cursor::AtEnd,
            Cursor::Inside if self.key.is_some_and(|key| !has_key(self.encoding, self.lines.line(), key)) => {
                Cursor::AtNextGroup
            }
            unchanged => unchanged,
        };
        Ok(self.cursor == Cursor::Inside)
    }
}

#[inline]
fn has_key(encoding: Encoding, line: &[u8], key: &[u8]) -> bool {
    match encoding {
        Encoding::Text => line.starts_with(key) && line.get(key.len()).is_none_or(|&next| next == b'\t'),
        Encoding::Binary => Row::first(line).is_some_and(|row| row.record.starts_with(key)),
    }
}

/// Calls `visit` for each run of records that agree in their key. No records, no call.
pub fn for_each_group<R>(
    lines: &mut dyn SortedLines,
    by: GroupBy,
    mut visit: impl FnMut(&mut Group<'_, R>) -> Result<()>,
) -> Result<()> {
    let (mut held, encoding) = (Vec::new(), lines.encoding());
    let mut more = lines.advance()?;
    while more {
        let has_key = by.key(encoding, lines.line()).map(|key| key.clone_into(&mut held)).is_some();
        let key = has_key.then_some(&held[..]);
        let mut group = Group { lines, key, encoding, cursor: Cursor::AtFirstLine, record: PhantomData };
        visit(&mut group)?;
        while group.step()? {}
        more = group.cursor == Cursor::AtNextGroup;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn groups(block: &str, fields: usize, most: usize) -> Vec<Vec<String>> {
        let mut groups = Vec::new();
        for_each_group(&mut BlockLines::new(block.as_bytes()), GroupBy::Group(fields), |group: &mut Group<&[u8]>| {
            let mut lines = Vec::new();
            while lines.len() < most
                && let Some(line) = group.next_record()?
            {
                lines.push(String::from_utf8(line.to_vec()).unwrap());
            }
            groups.push(lines);
            Ok(())
        })
        .unwrap();
        groups
    }

    #[test]
    fn a_key_is_whole_fields() {
        assert_eq!(groups("a\na\t\na\t1\nab\t2\n", 1, 9), [vec!["a", "a", "a\t1"], vec!["ab\t2"]]);
        assert_eq!(groups("b\t1\na\t2\n", 0, 9), [vec!["b\t1", "a\t2"]]);
    }

    #[test]
    fn unread_records_are_skipped_and_no_input_is_no_group() {
        assert_eq!(groups("a\t1\na\t2\nb\t3\n", 1, 1), [vec!["a\t1"], vec!["b\t3"]]);
        assert!(groups("", 0, 9).is_empty());
    }
}
