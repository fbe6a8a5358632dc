//! Values that stay encoded until somebody asks for them, so that passing one on costs only a copy.

use std::borrow::Cow;
use std::fmt::{self, Debug};
use std::marker::PhantomData;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::rows::{self, KeyLengths, Row};
use crate::{Encoding, Error, Field, Fields, Record, RecordType, Rest, Result, binary, json};

/// Declares a wrapper around the bytes of a `T`, which knows their encoding.
macro_rules! bytes_of {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        pub struct $name<'a, T>(&'a [u8], Encoding, PhantomData<fn() -> T>);

        impl<'a, T> $name<'a, T> {
            /// Its bytes, by which it can be compared with others of the same group or block.
            #[inline]
            pub fn bytes(self) -> &'a [u8] {
                self.0
            }

            /// A copy that outlasts the line.
            pub fn to_buf<U>(self) -> SerializedBuf<$name<'static, U>> where $name<'static, U>: RecordType<Of<'a> = Self> {
                SerializedBuf(self.0.to_owned(), self.1, PhantomData)
            }
        }

        impl<T> Clone for $name<'_, T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<'_, T> {}

        impl<'a, T> PartialEq for $name<'a, T> where Self: Field<'a> {
            fn eq(&self, other: &Self) -> bool {
                if self.1 == other.1 { self.0 == other.0 } else { text_of(self) == text_of(other) }
            }
        }

        impl<'a, T> Debug for $name<'a, T> where Self: Field<'a> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                String::from_utf8_lossy(&text_of(self)).fmt(formatter)
            }
        }
    };
}

fn text_of<'a>(field: &impl Field<'a>) -> Vec<u8> {
    let mut text = Vec::new();
    field.write(&mut text);
    text
}

bytes_of! {
    /// A record as its line or its row. As a field it must come last.
    Encoded
}

bytes_of! {
    /// A value in JSON, for what users read and what is rare.
    Json
}

bytes_of! {
    /// A value as postcard, which is smaller and quicker than JSON. In a line that is in Base64.
    Packed
}

impl<R: RecordType> RecordType for Encoded<'_, R> {
    type Of<'a> = Encoded<'a, R::Of<'a>>;
}

impl<T> RecordType for Json<'_, T> {
    type Of<'a> = Json<'a, T>;
}

impl<T> RecordType for Packed<'_, T> {
    type Of<'a> = Packed<'a, T>;
}

impl<'a, R: Record<'a>> Encoded<'a, R> {
    /// A line without its end, or a row with its header.
    #[inline(always)]
    pub fn new(encoding: Encoding, bytes: &'a [u8]) -> Self {
        let bytes = if encoding == Encoding::Text { bytes.strip_suffix(b"\t").unwrap_or(bytes) } else { bytes };
        Self(bytes, encoding, PhantomData)
    }

    /// Writes the line of `record` in `buffer`, in place of what was there.
    #[inline]
    pub fn of(record: &R, buffer: &'a mut Vec<u8>) -> Self {
        buffer.clear();
        record.encode(buffer);
        Self(buffer, Encoding::Text, PhantomData)
    }

    /// Decodes the record.
    #[inline(always)]
    pub fn get(self) -> Result<R> {
        match self.1 {
            Encoding::Text => R::decode(self.0),
            Encoding::Binary => {
                R::decode_binary(Row::first(self.0).ok_or_else(|| Error::record("binary", self.0))?.record)
            }
        }
    }

    /// Its line, which is the same on every engine.
    pub fn line(self) -> Result<Cow<'a, [u8]>> {
        let mut line = Vec::new();
        Ok(if self.1 == Encoding::Text { self.0.into() } else { self.append_line(&mut line).map(|()| line)?.into() })
    }

    #[inline]
    pub(crate) fn append_line(self, lines: &mut Vec<u8>) -> Result<()> {
        match self.1 {
            Encoding::Text => lines.extend_from_slice(self.0),
            Encoding::Binary => self.get()?.encode(lines),
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn append_row(self, rows: &mut Vec<u8>) -> Result<()> {
        match self.1 {
            Encoding::Text => R::decode(self.0).map(|record| rows::push(rows, |row| record.encode_binary(row)))?,
            Encoding::Binary => rows.extend_from_slice(self.0),
        }
        Ok(())
    }
}

impl<'a, R: Record<'a>> Field<'a> for Encoded<'a, R> {
    const TAKES_REST: bool = true;

    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        self.append_line(line).expect("a row is one that this program has written, and a checksum has guarded");
    }

    #[inline]
    fn read(fields: &mut Fields<'a>) -> Option<Self> {
        Rest::read(fields).map(|rest| Self(rest.0, Encoding::Text, PhantomData))
    }

    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        (self.1 == Encoding::Binary).write_binary(row);
        row.extend_from_slice(self.0);
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'a>) -> Option<Self> {
        let encoding = if bool::read_binary(fields)? { Encoding::Binary } else { Encoding::Text };
        Rest::read_binary(fields).map(|rest| Self(rest.0, encoding, PhantomData))
    }
}

impl<'a, R: Record<'a>> Record<'a> for Encoded<'a, R> {
    #[inline]
    fn encode(&self, line: &mut Vec<u8>) {
        self.write(line);
    }

    #[inline]
    fn decode(line: &'a [u8]) -> Result<Self> {
        Ok(Self::new(Encoding::Text, line))
    }

    #[inline]
    fn encode_binary(&self, row: &mut Vec<u8>) -> KeyLengths {
        self.write_binary(row);
        KeyLengths::default()
    }

    #[inline]
    fn decode_binary(record: &'a [u8]) -> Result<Self> {
        Fields::read_all_binary(record, "nested")
    }
}

impl<'a, T> Json<'a, T> {
    /// Serialises `value`.
    pub fn of(value: &T) -> Result<SerializedBuf<Json<'static, T>>>
    where
        T: Serialize,
    {
        Ok(SerializedBuf(json::line(value)?, Encoding::Text, PhantomData))
    }

    /// Parses the value.
    pub fn get(self) -> Result<T>
    where
        T: Deserialize<'a>,
    {
        json::parse(self.0)
    }

    #[inline]
    fn new(text: &'a [u8]) -> Self {
        Self(text, Encoding::Text, PhantomData)
    }
}

impl<'a, T> Field<'a> for Json<'a, T> {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        self.0.write(line);
    }

    #[inline]
    fn read(fields: &mut Fields<'a>) -> Option<Self> {
        Field::read(fields).map(Self::new)
    }

    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        self.0.write_binary(row);
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'a>) -> Option<Self> {
        Field::read_binary(fields).map(Self::new)
    }
}

impl<'a, T> Record<'a> for Json<'a, T> {
    #[inline]
    fn encode(&self, line: &mut Vec<u8>) {
        self.write(line);
    }

    #[inline]
    fn decode(line: &'a [u8]) -> Result<Self> {
        Record::decode(line).map(Self::new)
    }
}

impl<'a, T> Packed<'a, T> {
    /// Serialises `value`.
    pub fn of(value: &T) -> Result<SerializedBuf<Packed<'static, T>>>
    where
        T: Serialize,
    {
        Ok(SerializedBuf(binary::pack(value)?, Encoding::Binary, PhantomData))
    }

    /// Unpacks the value.
    pub fn get(self) -> Result<T>
    where
        T: DeserializeOwned,
    {
        binary::unpack(&self.postcard())
    }

    #[inline]
    fn postcard(self) -> Cow<'a, [u8]> {
        if self.1 == Encoding::Binary { self.0.into() } else { binary::from_base64(self.0).into() }
    }
}

impl<'a, T> Field<'a> for Packed<'a, T> {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        if self.1 == Encoding::Binary { binary::append_base64(self.0, line) } else { line.extend_from_slice(self.0) }
    }

    #[inline]
    fn read(fields: &mut Fields<'a>) -> Option<Self> {
        Some(Self(fields.text(), Encoding::Text, PhantomData))
    }

    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        rows::write_bytes(&self.postcard(), row);
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'a>) -> Option<Self> {
        Field::read_binary(fields).map(|bytes| Self(bytes, Encoding::Binary, PhantomData))
    }

    #[inline]
    fn is_blank(&self) -> bool {
        self.0.is_empty()
    }
}

impl<'a, T> Record<'a> for Packed<'a, T> {
    #[inline]
    fn encode(&self, line: &mut Vec<u8>) {
        self.write(line);
    }

    #[inline]
    fn decode(line: &'a [u8]) -> Result<Self> {
        Record::decode(line).map(|text| Self(text, Encoding::Text, PhantomData))
    }

    #[inline]
    fn encode_binary(&self, row: &mut Vec<u8>) -> KeyLengths {
        row.extend_from_slice(&self.postcard());
        KeyLengths::default()
    }

    #[inline]
    fn decode_binary(record: &'a [u8]) -> Result<Self> {
        Ok(Self(record, Encoding::Binary, PhantomData))
    }
}

/// Owns the bytes of an [`Encoded`], a [`Json`] or a [`Packed`].
pub struct SerializedBuf<S>(Vec<u8>, Encoding, PhantomData<fn() -> S>);

impl<R: RecordType> SerializedBuf<Encoded<'static, R>> {
    /// The bytes as a field or a record.
    pub fn field(&self) -> Encoded<'_, R::Of<'_>> {
        Encoded(&self.0, self.1, PhantomData)
    }
}

impl<T> SerializedBuf<Json<'static, T>> {
    /// The bytes as a field or a record.
    pub fn field(&self) -> Json<'_, T> {
        Json::new(&self.0)
    }
}

impl<T> SerializedBuf<Packed<'static, T>> {
    /// The bytes as a field or a record.
    pub fn field(&self) -> Packed<'_, T> {
        Packed(&self.0, self.1, PhantomData)
    }
}
