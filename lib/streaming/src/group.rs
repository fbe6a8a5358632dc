//! Finding the groups in a sorted stream of lines.

use std::marker::PhantomData;

use crate::{Encoded, Error, Fields, Keyed, Record, RecordType, Result, lines};

/// A cursor over lines in key order. It starts before the first line.
pub trait SortedLines {
    /// Moves to the next line; false at the end.
    fn advance(&mut self) -> Result<bool>;

    /// The line that the last successful [`advance`](Self::advance) moved to.
    fn line(&self) -> &[u8];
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
        R::read_group(&mut Fields::of(key)).ok_or_else(|| Error::record("key", key))
    }

    /// The next record, which lasts until the next call.
    #[inline]
    pub fn next_record(&mut self) -> Result<Option<R::Of<'_>>> {
        self.next_line()?.map(Record::decode).transpose()
    }

    /// The next record as its line, for one that is mostly passed on or compared whole.
    #[inline]
    pub fn next_encoded(&mut self) -> Result<Option<Encoded<'_, R::Of<'_>>>> {
        self.next_line()?.map(Record::decode).transpose()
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
        self.next_line().transpose().map(|line| R::decode(line?))
    }
}

impl<R> Group<'_, R> {
    #[inline]
    fn next_line(&mut self) -> Result<Option<&[u8]>> {
        Ok(self.step()?.then(|| self.lines.line()))
    }

    #[inline]
    fn step(&mut self) -> Result<bool> {
        self.cursor = match self.cursor {
            Cursor::AtFirstLine => Cursor::Inside,
            Cursor::Inside if !self.lines.advance()? => Cursor::AtEnd,
            Cursor::Inside if self.key.is_some_and(|key| !has_key(self.lines.line(), key)) => Cursor::AtNextGroup,
            unchanged => unchanged,
        };
        Ok(self.cursor == Cursor::Inside)
    }
}

#[inline]
fn has_key(line: &[u8], key: &[u8]) -> bool {
    line.starts_with(key) && line.get(key.len()).is_none_or(|&next| next == b'\t')
}

/// Calls `visit` for each run of lines that agree in their first `fields` fields. No lines, no call.
pub fn for_each_group<R>(
    lines: &mut dyn SortedLines,
    fields: usize,
    mut visit: impl FnMut(&mut Group<'_, R>) -> Result<()>,
) -> Result<()> {
    let mut key = Vec::new();
    let mut more = lines.advance()?;
    while more {
        key.clear();
        key.extend_from_slice(lines::key(lines.line(), fields));
        let mut group =
            Group { lines, key: (fields > 0).then_some(&key), cursor: Cursor::AtFirstLine, record: PhantomData };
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
        for_each_group(&mut BlockLines::new(block.as_bytes()), fields, |group: &mut Group<&[u8]>| {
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
