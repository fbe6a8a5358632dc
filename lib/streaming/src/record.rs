//! Typed records over lines of tab-separated fields.

use crate::{Id, Result, lines};

/// A line with a type. Text fields borrow from the line.
pub trait Record<'a>: Sized {
    /// Appends the line, without its end.
    fn encode(&self, line: &mut Vec<u8>);

    /// Reads a line, with or without the tab that Hadoop may have appended.
    fn decode(line: &'a [u8]) -> Result<Self>;
}

/// One field of a [`record!`](crate::record). It holds no byte below 0x20.
pub trait Field<'a>: Sized {
    /// Appends the field.
    fn write(&self, line: &mut Vec<u8>);

    /// Takes the field from the front of `fields`.
    fn read(fields: &mut Fields<'a>) -> Option<Self>;

    /// Appends the field in a spelling whose byte order is the order of the values.
    #[inline]
    fn write_key(&self, line: &mut Vec<u8>) {
        self.write(line);
    }

    /// Reads what [`write_key`](Self::write_key) wrote.
    #[inline]
    fn read_key(fields: &mut Fields<'a>) -> Option<Self> {
        Self::read(fields)
    }
}

/// The fields of a line that are still to be read.
pub struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    /// All fields of `line`.
    #[inline]
    pub fn of(line: &'a [u8]) -> Self {
        Self(line)
    }

    /// The next field. Fields past the end are empty, since a trailing tab does not survive Hadoop reliably.
    #[inline]
    pub fn text(&mut self) -> &'a [u8] {
        let end = lines::find(b'\t', self.0).unwrap_or(self.0.len());
        let field = &self.0[..end];
        self.0 = self.0.get(end + 1..).unwrap_or_default();
        field
    }

    /// The next field, if it has exactly `len` bytes. This saves searching for the tab.
    #[inline]
    pub fn fixed(&mut self, len: usize) -> Option<&'a [u8]> {
        let (field, rest) = self.0.split_at_checked(len)?;
        self.0 = if rest.is_empty() { rest } else { rest.strip_prefix(b"\t")? };
        Some(field)
    }

    /// Whether nothing is left but a trailing tab.
    #[inline]
    pub fn is_done(&self) -> bool {
        matches!(self.0, b"" | b"\t")
    }
}

impl<'a> Field<'a> for &'a [u8] {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        line.extend_from_slice(self);
    }

    #[inline]
    fn read(fields: &mut Fields<'a>) -> Option<Self> {
        Some(fields.text())
    }
}

/// In decimal. As a key it starts with a letter for its length, so that 9 (`a9`) sorts before 10 (`b10`).
impl Field<'_> for u64 {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        line.extend_from_slice(itoa::Buffer::new().format(*self).as_bytes());
    }

    #[inline]
    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        let digits = Some(fields.text()).filter(|digits| !digits.is_empty())?;
        digits.iter().try_fold(0, |number: Self, &digit| {
            number.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into())
        })
    }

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

impl Field<'_> for u32 {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        u64::from(*self).write(line);
    }

    #[inline]
    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        u64::read(fields)?.try_into().ok()
    }

    #[inline]
    fn write_key(&self, line: &mut Vec<u8>) {
        u64::from(*self).write_key(line);
    }

    #[inline]
    fn read_key(fields: &mut Fields<'_>) -> Option<Self> {
        u64::read_key(fields)?.try_into().ok()
    }
}

impl Field<'_> for bool {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        line.push(b'0' + u8::from(*self));
    }

    #[inline]
    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        fields.fixed(1).and_then(|digit| [b"0", b"1"].iter().position(|known| known[..] == *digit)).map(|at| at == 1)
    }
}

/// All fields that are left, with the tabs between them. It can only be the last field of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rest<'a>(pub &'a [u8]);

impl<'a> Rest<'a> {
    /// The fields, one by one.
    pub fn fields(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        self.0.split(|&byte| byte == b'\t').filter(move |_| !self.0.is_empty())
    }
}

impl<'a> Field<'a> for Rest<'a> {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        line.extend_from_slice(self.0);
    }

    #[inline]
    fn read(fields: &mut Fields<'a>) -> Option<Self> {
        let rest = std::mem::take(&mut fields.0);
        Some(Self(rest.strip_suffix(b"\t").unwrap_or(rest)))
    }
}

impl Field<'_> for Id {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        line.extend_from_slice(&self.spelling());
    }

    #[inline]
    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        Self::parse(fields.fixed(Self::LEN)?)
    }
}

/// An empty field is `None`, which sorts first.
impl<'a, F: Field<'a>> Field<'a> for Option<F> {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        if let Some(field) = self {
            field.write(line);
        }
    }

    #[inline]
    fn read(fields: &mut Fields<'a>) -> Option<Self> {
        if fields.0.first().is_none_or(|&first| first == b'\t') {
            fields.text();
            return Some(None);
        }
        F::read(fields).map(Some)
    }
}

/// A line that is passed on unread.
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

/// An identifier alone on its line.
impl Record<'_> for Id {
    #[inline]
    fn encode(&self, line: &mut Vec<u8>) {
        self.write(line);
    }

    #[inline]
    fn decode(line: &[u8]) -> Result<Self> {
        Self::parse(Record::decode(line)?).ok_or_else(|| crate::Error::record("Id", line))
    }
}

/// Declares a struct or enum together with its one encoder and decoder.
///
/// A struct is its fields in order. An enum starts with a key field and a one-byte tag; sorting on those two fields
/// brings a reducer the variants in the order of their tags. Numbers are spelt as keys, unless the struct follows the word
/// `public`.
///
/// ```
/// use quadmill_streaming::{Record, record};
///
/// record! {
///     /// Both sides of a join on a word.
///     pub enum Joined<'a> by word: &'a [u8] {
///         /// The small side, which comes first.
///         Count = b'a' { count: u64 },
///         /// The large side.
///         Use = b'b' { page: &'a [u8] },
///     }
/// }
///
/// let mut line = Vec::new();
/// Joined::Count { word: b"mill", count: 7 }.encode(&mut line);
/// assert_eq!(line, b"mill\ta\ta7");
/// assert_eq!(Joined::decode(b"mill\tb\tindex\t")?, Joined::Use { word: b"mill", page: b"index" });
/// # Ok::<(), quadmill_streaming::Error>(())
/// ```
#[macro_export]
macro_rules! record {
    (@struct $write:ident $read:ident $(#[$doc:meta])* $vis:vis struct $name:ident $(<$life:lifetime>)? {
        $first:ident: $first_type:ty $(, $field:ident: $type:ty)* $(,)?
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[allow(missing_docs, reason = "the record's own comment explains its fields")]
        $vis struct $name $(<$life>)? { pub $first: $first_type, $(pub $field: $type,)* }

        impl<'a> $crate::Record<'a> for $name $(<$life>)? {
            #[inline]
            fn encode(&self, line: &mut Vec<u8>) {
                $crate::Field::$write(&self.$first, line);
                $(line.push(b'\t'); $crate::Field::$write(&self.$field, line);)*
            }

            #[inline]
            fn decode(line: &'a [u8]) -> $crate::Result<Self> {
                let mut fields = $crate::Fields::of(line);
                let mut read = || {
                    let $first = $crate::Field::$read(&mut fields)?;
                    $(let $field = $crate::Field::$read(&mut fields)?;)*
                    fields.is_done().then_some(Self { $first, $($field,)* })
                };
                read().ok_or_else(|| $crate::Error::record(stringify!($name), line))
            }
        }
    };
    ($(#[$doc:meta])* $vis:vis enum $name:ident $(<$life:lifetime>)? by $key:ident: $key_type:ty {
        $($(#[$variant_doc:meta])* $variant:ident = $tag:literal { $($field:ident: $type:ty),* $(,)? }),+ $(,)?
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[allow(missing_docs, reason = "each variant's comment explains its fields")]
        $vis enum $name $(<$life>)? { $($(#[$variant_doc])* $variant { $key: $key_type, $($field: $type,)* },)+ }

        impl<'a> $crate::Record<'a> for $name $(<$life>)? {
            #[inline]
            fn encode(&self, line: &mut Vec<u8>) {
                match self {
                    $(Self::$variant { $key, $($field,)* } => {
                        $crate::Field::write_key($key, line);
                        line.extend_from_slice(&[b'\t', $tag]);
                        $(line.push(b'\t'); $crate::Field::write_key($field, line);)*
                    })+
                }
            }

            #[inline]
            fn decode(line: &'a [u8]) -> $crate::Result<Self> {
                let mut fields = $crate::Fields::of(line);
                let mut read = || {
                    let $key = $crate::Field::read_key(&mut fields)?;
                    let record = match fields.fixed(1)?[0] {
                        $($tag => Self::$variant { $key, $($field: $crate::Field::read_key(&mut fields)?,)* },)+
                        _ => return None,
                    };
                    fields.is_done().then_some(record)
                };
                read().ok_or_else(|| $crate::Error::record(stringify!($name), line))
            }
        }
    };
    (public $($item:tt)+) => { $crate::record!(@struct write read $($item)+); };
    ($($item:tt)+) => { $crate::record!(@struct write_key read_key $($item)+); };
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    record! {
        struct Sample<'a> { id: Id, maybe: Option<Id>, number: u64, text: &'a [u8] }
    }

    proptest! {
        #![proptest_config(crate::seeded!(200))]

        #[test]
        fn reads_back_with_a_tab_more_or_less(number: u64, text in "[ -~]{0,3}", present: bool) {
            let id = Id::of(text.as_bytes());
            let record = Sample { id, maybe: present.then_some(id), number, text: text.as_bytes() };
            let mut line = Vec::new();
            record.encode(&mut line);
            prop_assert_eq!(Sample::decode(&line).unwrap(), record);
            prop_assert_eq!(Sample::decode(line.strip_suffix(b"\t").unwrap_or(&line)).unwrap(), record);
            line.push(b'\t');
            prop_assert_eq!(Sample::decode(&line).unwrap(), record);
        }
    }

    proptest! {
        #![proptest_config(crate::seeded!(500))]

        #[test]
        fn numbers_sort_as_numbers(a: u64, b: u64, shifts in (0..64, 0..64)) {
            let numbers = [a >> shifts.0, b >> shifts.1];
            let [a, b] = numbers.map(|number: u64| {
                let mut key = Vec::new();
                number.write_key(&mut key);
                key
            });
            prop_assert_eq!(a.cmp(&b), numbers[0].cmp(&numbers[1]));
        }
    }

    #[test]
    fn refuses_wrong_and_extra_fields() {
        let id = Id::of(b"");
        for line in [format!("{id}\t\tx\t"), format!("{id}\t\ta1\ta\tb"), format!("{id}x\t\t1"), format!("{id}")] {
            assert!(Sample::decode(line.as_bytes()).unwrap_err().to_string().starts_with("expected a Sample record"));
        }
    }
}
