//! The fields of a record, as columns of text and in binary.

use crate::{Error, Id, Result, lines, rows};

/// A value in one or more columns of a line. It holds no byte below 0x20, but for the tabs between its columns.
pub trait Field<'a>: Sized {
    /// Whether it takes all columns that are left, and so can only be the last field of a record.
    const TAKES_REST: bool = false;

    /// Appends the field.
    fn write(&self, line: &mut Vec<u8>);

    /// Takes the field from the front of `fields`.
    fn read(fields: &mut Fields<'a>) -> Option<Self>;

    /// Appends the field to a binary record, in a form that shows where it ends. By default that is its text and a tab.
    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        self.write(row);
        row.push(b'\t');
    }

    /// Reads that form.
    #[inline]
    fn read_binary(fields: &mut Fields<'a>) -> Option<Self> {
        Self::read(fields)
    }

    /// Whether its text is empty, which cannot be told from `None`.
    #[inline]
    fn is_blank(&self) -> bool {
        false
    }
}

/// The fields of a line that are still to be read.
pub struct Fields<'a>(pub(super) &'a [u8]);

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

    /// Reads a line that is one value, called `name` in an error.
    #[inline]
    pub fn read_all<F: Field<'a>>(line: &'a [u8], name: &str) -> Result<F> {
        let mut fields = Self(line);
        F::read(&mut fields).filter(|_| fields.is_done()).ok_or_else(|| Error::record(name, line))
    }

    /// The same for a binary record.
    #[inline]
    pub fn read_all_binary<F: Field<'a>>(record: &'a [u8], name: &str) -> Result<F> {
        let mut fields = Self(record);
        F::read_binary(&mut fields).filter(|_| fields.0.is_empty()).ok_or_else(|| Error::record(name, record))
    }

    /// The next bytes of a binary record.
    #[inline]
    pub fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (&bytes, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(bytes)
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

    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        rows::write_bytes(self, row);
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'a>) -> Option<Self> {
        rows::read_bytes(&mut fields.0)
    }

    #[inline]
    fn is_blank(&self) -> bool {
        self.is_empty()
    }
}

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
    fn write_binary(&self, row: &mut Vec<u8>) {
        rows::write_number(*self, row);
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'_>) -> Option<Self> {
        rows::read_number(&mut fields.0)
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
    fn write_binary(&self, row: &mut Vec<u8>) {
        u64::from(*self).write_binary(row);
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'_>) -> Option<Self> {
        u64::read_binary(fields)?.try_into().ok()
    }
}

/// Its bits, so that it reads back exactly.
impl Field<'_> for f32 {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        self.to_bits().write(line);
    }

    #[inline]
    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        u32::read(fields).map(Self::from_bits)
    }

    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        row.extend_from_slice(&self.to_le_bytes());
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'_>) -> Option<Self> {
        fields.bytes().map(Self::from_le_bytes)
    }
}

/// Its bits, so that it reads back exactly.
impl Field<'_> for f64 {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        self.to_bits().write(line);
    }

    #[inline]
    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        u64::read(fields).map(Self::from_bits)
    }

    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        row.extend_from_slice(&self.to_le_bytes());
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'_>) -> Option<Self> {
        fields.bytes().map(Self::from_le_bytes)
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

    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        row.push((*self).into());
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'_>) -> Option<Self> {
        fields.bytes().map(|[byte]| byte != 0)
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
    const TAKES_REST: bool = true;

    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        line.extend_from_slice(self.0);
    }

    #[inline]
    fn read(fields: &mut Fields<'a>) -> Option<Self> {
        let rest = std::mem::take(&mut fields.0);
        Some(Self(rest.strip_suffix(b"\t").unwrap_or(rest)))
    }

    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        row.extend_from_slice(self.0);
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'a>) -> Option<Self> {
        Some(Self(std::mem::take(&mut fields.0)))
    }

    #[inline]
    fn is_blank(&self) -> bool {
        self.0.is_empty()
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

    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        row.extend_from_slice(&self.to_bytes());
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'_>) -> Option<Self> {
        fields.bytes().map(Self::from_bytes)
    }
}

/// An empty column is `None`.
impl<'a, F: Field<'a>> Field<'a> for Option<F> {
    const TAKES_REST: bool = F::TAKES_REST;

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

    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        let field = self.as_ref().filter(|field| !field.is_blank());
        field.is_some().write_binary(row);
        field.into_iter().for_each(|field| field.write_binary(row));
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'a>) -> Option<Self> {
        // As in a line, a field past the end is absent.
        if !fields.0.is_empty() && bool::read_binary(fields)? { F::read_binary(fields).map(Some) } else { Some(None) }
    }
}
