//! Typed records, which have two encodings with the same order.

mod field;
mod key;
mod nested;

pub use field::{Field, Fields, Rest};
pub use key::{Keyed, Keys, Reversible, SortKey, TieBreaker};
pub use nested::{Encoded, Json, Packed, SerializedBuf};

use crate::rows::KeyLengths;
use crate::{Id, Result};

/// How a record is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// As a line of tab-separated columns, for users, pipes and Hadoop.
    Text,
    /// As one of the [`rows`](crate::rows), for the local engine.
    Binary,
}

/// A line with a type. Text fields borrow from the line.
pub trait Record<'a>: Copy {
    /// Whether it is four terms, so that its blocks have a [`dictionary`](crate::dictionary).
    const HAS_TERMS: bool = false;
    /// Whether its binary encoding has at most the size of an [`Id`], and always the same size.
    const SMALL_LEN: Option<usize> = None;

    /// Appends the line, without its end.
    fn encode(&self, line: &mut Vec<u8>);

    /// Reads a line, with or without the tab that Hadoop may have appended.
    fn decode(line: &'a [u8]) -> Result<Self>;

    /// Appends the binary encoding, which by default is the line.
    #[inline]
    fn encode_binary(&self, row: &mut Vec<u8>) -> KeyLengths {
        self.encode(row);
        KeyLengths::default()
    }

    /// Reads that.
    #[inline]
    fn decode_binary(record: &'a [u8]) -> Result<Self> {
        Self::decode(record)
    }

    /// Its terms, if it has them and they all lie in its line.
    #[inline]
    fn borrowed_terms(&self) -> Option<[&'a [u8]; 4]> {
        None
    }

    /// Calls `visit` with its terms, if it has them.
    #[inline]
    fn with_terms(&self, visit: impl FnOnce([&[u8]; 4])) {
        if let Some(terms) = self.borrowed_terms() {
            visit(terms);
        }
    }

    /// The record of some terms.
    #[inline]
    fn from_terms(_terms: [&'a [u8]; 4]) -> Option<Self> {
        None
    }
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
    const SMALL_LEN: Option<usize> = Some(size_of::<Self>());

    #[inline]
    fn encode(&self, line: &mut Vec<u8>) {
        self.write(line);
    }

    #[inline]
    fn decode(line: &[u8]) -> Result<Self> {
        Fields::read_all(line, "Id")
    }

    #[inline]
    fn encode_binary(&self, row: &mut Vec<u8>) -> KeyLengths {
        self.write_binary(row);
        KeyLengths::default()
    }

    #[inline]
    fn decode_binary(record: &[u8]) -> Result<Self> {
        Fields::read_all_binary(record, "Id")
    }
}

impl RecordType for Id {
    type Of<'a> = Self;
}

/// The value in a join that asks only whether a key is there.
impl Record<'_> for () {
    const SMALL_LEN: Option<usize> = Some(0);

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
            Tied { #[sort] first: TieBreaker<Packed<'a, u32>>, same: Packed<'a, u32> },
        }

        struct Optional<'a> { text: Option<&'a [u8]> }
    }

    fn line_of<'a>(record: &impl Record<'a>) -> Vec<u8> {
        let mut line = Vec::new();
        record.encode(&mut line);
        line
    }

    fn row_of<'a>(record: &impl Record<'a>) -> (Vec<u8>, KeyLengths) {
        let mut row = Vec::new();
        let keys = record.encode_binary(&mut row);
        (row, keys)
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
                let (row, _) = row_of(&record);
                prop_assert_eq!(Uneven::decode_binary(&row).unwrap(), record);
            }
        }

        #[test]
        fn lines_and_rows_sort_as_their_fields_do(a in sort_fields(), b in sort_fields()) {
            let [(line_a, row_a), (line_b, row_b)] = [&a, &b].map(|&(ref text, number, score, maybe)| {
                let record = Sorted { text: text.as_bytes(), number, score, maybe };
                assert_eq!(Sorted::decode(&line_of(&record)).unwrap(), record);
                assert_eq!(Sorted::decode_binary(&row_of(&record).0).unwrap(), record);
                (line_of(&record), row_of(&record))
            });
            let [a, b] = [a, b].map(|(text, number, score, maybe)| (text, number, Reverse(score), maybe));
            prop_assert_eq!(Some(line_a.cmp(&line_b)), a.partial_cmp(&b));
            prop_assert_eq!(Some(row_a.0[..row_a.1.sort].cmp(&row_b.0[..row_b.1.sort])), a.partial_cmp(&b));
            prop_assert_eq!(row_b.0.starts_with(&row_a.0[..row_a.1.group]), a.0 == b.0);
        }

        #[test]
        fn variants_and_packed_keys_sort_alike_in_both_encodings(given in prop::array::uniform2((246u32..250, 0u8..3, 0u8..4, any::<u32>()))) {
            let [a, b] = given.map(|(key, variant, first, second)| {
                let (first, packed) = (Id::of(&[first]), Packed::of(&second).unwrap());
                let nested = Sample { id: first, maybe: None, number: 0, text: b"" };
                let record = match variant {
                    0 => Uneven::Short { key, value: &b"x"[..second as usize % 2] },
                    1 => Uneven::Long { key, first, second, nested },
                    _ => Uneven::Tied { key, first: TieBreaker(packed.field()), same: packed.field() },
                };
                let (line, (row, keys)) = (line_of(&record), row_of(&record));
                // Each encoding can be made from the other.
                assert_eq!(line_of(&Uneven::decode_binary(&row).unwrap()), line);
                assert_eq!(row_of(&Uneven::decode(&line).unwrap()).0, row);
                (lines::key(&line, Uneven::KEYS.sort).to_vec(), row[..keys.sort].to_vec())
            });
            prop_assert_eq!(a.0.cmp(&b.0), a.1.cmp(&b.1));
        }
    }

    #[test]
    fn an_empty_text_is_none_in_both_encodings() {
        let record = Optional { text: Some(b"") };
        assert_eq!(Optional::decode(&line_of(&record)).unwrap().text, None);
        assert_eq!(Optional::decode_binary(&row_of(&record).0).unwrap().text, None);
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
