//! The fields that the shuffle groups and sorts on. It compares bytes, so their spelling must have their order.

use crate::{Field, Fields, Id};

/// How many leading columns of a line the shuffle looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Keys {
    /// Records that agree in these columns form a group, and meet in one reducer.
    pub partition: usize,
    /// Records are sorted on these columns. More than `partition` gives a secondary sort.
    pub sort: usize,
}

impl Keys {
    /// The keys of a record whose variants are sorted on so many columns.
    pub const fn widest(partition: usize, mut variants: &[usize]) -> Self {
        let mut sort = partition;
        while let [columns, rest @ ..] = variants {
            sort = if *columns > sort { *columns } else { sort };
            variants = rest;
        }
        Self { partition, sort }
    }

    /// The records meet in their groups.
    pub const fn shuffle(self) -> Self {
        assert!(self.partition > 0, "the record of a shuffle needs a #[group] field");
        self
    }

    /// One reducer gets all records as one group, in any order.
    pub const fn gather(self) -> Self {
        Self { partition: 0, sort: 0 }
    }

    /// One reducer gets all records as one group, in their order.
    pub const fn gather_sorted(self) -> Self {
        assert!(self.sort > 0, "the record needs a #[sort] field");
        Self { partition: 0, ..self }
    }

    /// Whether all records form one group, sorted or not. Such a job must have exactly one reducer.
    pub fn is_one_group(self) -> bool {
        self.partition == 0
    }
}

/// A record that knows its `#[group]` and `#[sort]` fields.
pub trait Keyed {
    /// The columns that they take.
    const KEYS: Keys;
    /// The `#[group]` fields.
    type Key<'a>;

    /// Takes those from the front of `fields`.
    fn read_group<'a>(fields: &mut Fields<'a>) -> Option<Self::Key<'a>>;

    /// The same for a binary record.
    fn read_binary_group<'a>(fields: &mut Fields<'a>) -> Option<Self::Key<'a>>;
}

/// A field that can be marked `#[group]` or `#[sort]`. The defaults fit one whose plain spelling has the right order.
#[diagnostic::on_unimplemented(message = "`{Self}` has no spelling that sorts, so it cannot be a key")]
pub trait SortKey<'a>: Field<'a> {
    /// How many columns it takes, whatever its value.
    const COLUMNS: usize = 1;

    /// Appends the field in a spelling whose byte order is the order of the values.
    #[inline]
    fn write_key(&self, line: &mut Vec<u8>) {
        self.write(line);
    }

    /// Reads that spelling.
    #[inline]
    fn read_key(fields: &mut Fields<'a>) -> Option<Self> {
        Self::read(fields)
    }

    /// Appends the field to a binary record, in a form of the same order that is the start of no other. By default that
    /// is the spelling and a tab.
    #[inline]
    fn write_binary_key(&self, row: &mut Vec<u8>) {
        self.write_key(row);
        row.push(b'\t');
    }

    /// Reads that form.
    #[inline]
    fn read_binary_key(fields: &mut Fields<'a>) -> Option<Self> {
        Self::read_key(fields)
    }
}

/// For a key whose binary form as a value has the right order.
macro_rules! binary_key_as_value {
    () => {
        #[inline]
        fn write_binary_key(&self, row: &mut Vec<u8>) {
            self.write_binary(row);
        }

        #[inline]
        fn read_binary_key(fields: &mut Fields<'_>) -> Option<Self> {
            Self::read_binary(fields)
        }
    };
}

/// A field that can be marked `#[sort(desc)]`.
pub trait Reversible: Copy {
    /// Maps values to others of the opposite order. Done twice, it gives the value back.
    fn reversed(self) -> Self;
}

impl<'a> SortKey<'a> for &'a [u8] {}

impl SortKey<'_> for Id {
    binary_key_as_value!();
}

impl SortKey<'_> for bool {
    binary_key_as_value!();
}

/// A letter for the length comes first, so that 9 (`a9`) sorts before 10 (`b10`).
impl SortKey<'_> for u64 {
    binary_key_as_value!();

    #[inline]
    fn write_key(&self, line: &mut Vec<u8>) {
        line.push(b'a' + self.checked_ilog10().unwrap_or(0) as u8);
        self.write(line);
    }

    #[inline]
    fn read_key(fields: &mut Fields<'_>) -> Option<Self> {
        fields.0 = fields.0.split_first().filter(|(length, _)| length.is_ascii_lowercase())?.1;
        Self::read(fields)
    }
}

impl SortKey<'_> for u32 {
    binary_key_as_value!();

    #[inline]
    fn write_key(&self, line: &mut Vec<u8>) {
        u64::from(*self).write_key(line);
    }

    #[inline]
    fn read_key(fields: &mut Fields<'_>) -> Option<Self> {
        u64::read_key(fields)?.try_into().ok()
    }
}

/// The order of `total_cmp`: the bits of a negative float are inverted, and a positive one gets the highest bit.
macro_rules! float_key {
    ($($float:ty: $bits:ty),+) => {$(
        const _: () = {
            fn ordered(float: $float) -> $bits {
                if float.is_sign_negative() { !float.to_bits() } else { (-float).to_bits() }
            }

            fn restored(bits: $bits) -> $float {
                let ordered = <$float>::from_bits(bits);
                if ordered.is_sign_negative() { -ordered } else { <$float>::from_bits(!bits) }
            }

            impl SortKey<'_> for $float {
                #[inline]
                fn write_key(&self, line: &mut Vec<u8>) {
                    ordered(*self).write_key(line);
                }

                #[inline]
                fn read_key(fields: &mut Fields<'_>) -> Option<Self> {
                    <$bits>::read_key(fields).map(restored)
                }

                #[inline]
                fn write_binary_key(&self, row: &mut Vec<u8>) {
                    row.extend_from_slice(&ordered(*self).to_be_bytes());
                }

                #[inline]
                fn read_binary_key(fields: &mut Fields<'_>) -> Option<Self> {
                    fields.bytes().map(<$bits>::from_be_bytes).map(restored)
                }
            }
        };
    )+};
}
float_key!(f32: u32, f64: u64);

/// `None` sorts first. It is not spelt as an empty column, since Hadoop cannot partition on that.
impl<'a, K: SortKey<'a>> SortKey<'a> for Option<K> {
    const COLUMNS: usize = if K::COLUMNS == 1 { 1 } else { panic!("an optional key has one column") };

    #[inline]
    fn write_key(&self, line: &mut Vec<u8>) {
        self.is_some().write(line);
        self.iter().for_each(|key| key.write_key(line));
    }

    #[inline]
    fn read_key(fields: &mut Fields<'a>) -> Option<Self> {
        let Some(rest) = fields.0.strip_prefix(b"1") else { return bool::read(fields).map(|_| None) };
        fields.0 = rest;
        K::read_key(fields).map(Some)
    }

    #[inline]
    fn write_binary_key(&self, row: &mut Vec<u8>) {
        self.is_some().write_binary(row);
        self.iter().for_each(|key| key.write_binary_key(row));
    }

    #[inline]
    fn read_binary_key(fields: &mut Fields<'a>) -> Option<Self> {
        if bool::read_binary(fields)? { K::read_binary_key(fields).map(Some) } else { Some(None) }
    }
}

/// A field of one column whose text breaks ties, so that the order of the records does not depend on the engine.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TieBreaker<F>(pub F);

impl<'a, F: Field<'a>> Field<'a> for TieBreaker<F> {
    fn write(&self, line: &mut Vec<u8>) {
        self.0.write(line);
    }

    fn read(fields: &mut Fields<'a>) -> Option<Self> {
        F::read(fields).map(Self)
    }
}

impl<'a, F: Field<'a>> SortKey<'a> for TieBreaker<F> {}

macro_rules! reversed_by {
    ($operator:tt $($key:ty),+) => {$(
        impl Reversible for $key {
            #[inline]
            fn reversed(self) -> Self {
                $operator self
            }
        }
    )+};
}
reversed_by!(!bool, u32, u64);
reversed_by!(-f32, f64);
