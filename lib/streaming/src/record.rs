//! Typed records over lines of tab-separated columns.

mod field;
mod key;
mod nested;

pub use field::{Field, Fields, Rest};
pub use key::{Keyed, Keys, Reversible, SortKey, TieBreaker};
pub use nested::{Encoded, Json, Packed, Records, SerializedBuf};

use crate::{Id, Result};

/// A line with a type. Text fields borrow from the line.
pub trait Record<'a>: Sized {
    /// Appends the line, without its end.
    fn encode(&self, line: &mut Vec<u8>);

    /// Reads a line, with or without the tab that Hadoop may have appended.
    fn decode(line: &'a [u8]) -> Result<Self>;
}

/// A record type apart from any one line, as a dataset, a group or a writer has it.
pub trait RecordType {
    /// The record of a line that lasts for `'a`.
    type Of<'a>: Record<'a>;
}

/// A line of any text.
impl<'a> Record<'a> for &'a [u8] {
    #[inline]
    fn encode(&self, line: &mut Vec<u8>) {
        line.extend_from_slice(self);
    }

    #[inline]
    fn decode(line: &'a [u8]) -> Result<Self> {
        Ok(line.strip_suffix(b"\t").unwrap_or(line))
    }
}

impl RecordType for &[u8] {
    type Of<'a> = &'a [u8];
}

/// An identifier alone on its line.
impl Record<'_> for Id {
    #[inline]
    fn encode(&self, line: &mut Vec<u8>) {
        self.write(line);
    }

    #[inline]
    fn decode(line: &[u8]) -> Result<Self> {
        Fields::read_all(line, "Id")
    }
}

impl RecordType for Id {
    type Of<'a> = Self;
}

/// The value in a join that asks only whether a key is there.
impl Record<'_> for () {
    fn encode(&self, _: &mut Vec<u8>) {}

    fn decode(_: &[u8]) -> Result<Self> {
        Ok(())
    }
}

impl RecordType for () {
    type Of<'a> = Self;
}

#[cfg(test)]
mod tests {
    use std::cmp::Reverse;

    use proptest::prelude::*;

    use super::*;
    use crate::{lines, records};

    records! {
        struct Sample<'a> { id: Id, maybe: Option<Id>, number: u64, text: &'a [u8] }

        #[sort]
        struct Sorted<'a> { #[group] text: &'a [u8], number: u64, #[sort(desc)] score: f64, maybe: Option<u32> }

        enum Uneven<'a> by key: u32 {
            Short { value: &'a [u8] },
            Long { #[sort] first: Id, #[sort(desc)] second: u32, nested: Sample<'a> },
        }
    }

    fn line_of<'a>(record: &impl Record<'a>) -> Vec<u8> {
        let mut line = Vec::new();
        record.encode(&mut line);
        line
    }

    fn sort_fields() -> impl Strategy<Value = (String, u64, f64, Option<u32>)> {
        let number = prop_oneof![8u64..12, any::<u64>()];
        let score =
            prop_oneof![Just(1.5), Just(-1.5), prop::num::f64::ANY.prop_filter("a number", |it| it.abs() > 0.0)];
        ("[ a]{1,2}", number, score, prop::option::of(8u32..12))
    }

    proptest! {
        #![proptest_config(crate::seeded!(2000))]

        #[test]
        fn reads_back_with_a_tab_more_or_less(number: u64, text in "[ -~]{0,3}", present: bool) {
            let id = Id::of(text.as_bytes());
            let nested = Sample { id, maybe: present.then_some(id), number, text: text.as_bytes() };
            let key = number as u32;
            for record in [Uneven::Long { key, first: id, second: key, nested }, Uneven::Short { key, value: nested.text }] {
                let mut line = line_of(&record);
                prop_assert_eq!(Uneven::decode(&line).unwrap(), record);
                prop_assert_eq!(Uneven::decode(line.strip_suffix(b"\t").unwrap_or(&line)).unwrap(), record);
                line.push(b'\t');
                prop_assert_eq!(Uneven::decode(&line).unwrap(), record);
            }
        }

        #[test]
        fn lines_sort_as_their_fields_do(a in sort_fields(), b in sort_fields()) {
            let [line_a, line_b] = [&a, &b].map(|&(ref text, number, score, maybe)| {
                let record = Sorted { text: text.as_bytes(), number, score, maybe };
                assert_eq!(Sorted::decode(&line_of(&record)).unwrap(), record);
                line_of(&record)
            });
            let [a, b] = [a, b].map(|(text, number, score, maybe)| (text, number, Reverse(score), maybe));
            prop_assert_eq!(Some(line_a.cmp(&line_b)), a.partial_cmp(&b));
        }
    }

    #[test]
    fn no_value_is_part_of_a_key() {
        assert_eq!(Uneven::KEYS, Keys { partition: 1, sort: 4 });
        let [a, b] = [b"x", b"y"].map(|value| line_of(&Uneven::Short { key: 1, value }));
        assert_eq!(lines::key(&a, 4), lines::key(&b, 4));
    }

    #[test]
    fn refuses_wrong_and_extra_fields() {
        let id = Id::of(b"");
        for line in [format!("{id}\t\tx\t"), format!("{id}\t\t1\ta\tb"), format!("{id}x\t\t1"), format!("{id}")] {
            assert!(Sample::decode(line.as_bytes()).unwrap_err().to_string().starts_with("expected a Sample record"));
        }
    }
}
