//! Values that stay text until somebody asks for them, so that passing one on costs only a copy.

use std::fmt::{self, Debug};
use std::marker::PhantomData;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Field, Fields, Record, RecordType, Rest, Result, binary, json, lines};

/// Declares a wrapper around the text of a `T`. It is a record, and a field that `read` takes from a line.
macro_rules! text_of {
    ($(#[$doc:meta])* $name:ident, $takes_rest:literal, $read:expr) => {
        $(#[$doc])*
        pub struct $name<'a, T>(&'a [u8], PhantomData<fn() -> T>);

        impl<'a, T> $name<'a, T> {
            /// The text.
            #[inline]
            pub fn text(self) -> &'a [u8] {
                self.0
            }

            /// A copy that outlasts the line.
            pub fn to_buf<U>(self) -> SerializedBuf<$name<'static, U>> where $name<'static, U>: RecordType<Of<'a> = Self> {
                SerializedBuf(self.0.to_owned(), PhantomData)
            }
        }

        impl<T> Clone for $name<'_, T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<'_, T> {}

        impl<T> PartialEq for $name<'_, T> {
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl<T> Debug for $name<'_, T> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                String::from_utf8_lossy(self.0).fmt(formatter)
            }
        }

        impl<'a, T> Field<'a> for $name<'a, T> {
            const TAKES_REST: bool = $takes_rest;

            #[inline]
            fn write(&self, line: &mut Vec<u8>) {
                line.extend_from_slice(self.0);
            }

            #[inline]
            fn read(fields: &mut Fields<'a>) -> Option<Self> {
                $read(fields).map(|text| Self(text, PhantomData))
            }
        }

        impl<'a, T> Record<'a> for $name<'a, T> {
            #[inline]
            fn encode(&self, line: &mut Vec<u8>) {
                self.write(line);
            }

            #[inline]
            fn decode(line: &'a [u8]) -> Result<Self> {
                Record::decode(line).map(|text| Self(text, PhantomData))
            }
        }
    };
}

text_of! {
    /// The line of a record. As a field it must come last.
    Encoded, true, |fields| Rest::read(fields).map(|rest| rest.0)
}

text_of! {
    /// A value in JSON, for what users read and what is rare.
    Json, false, <&[u8]>::read
}

text_of! {
    /// A value as postcard in Base64, which is smaller and quicker than JSON.
    Packed, false, <&[u8]>::read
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
    /// Encodes `record` in `buffer`, in place of what was there.
    #[inline]
    pub fn of(record: &R, buffer: &'a mut Vec<u8>) -> Self {
        buffer.clear();
        record.encode(buffer);
        Self(buffer, PhantomData)
    }

    /// Decodes the record.
    #[inline(always)]
    pub fn get(self) -> Result<R> {
        R::decode(self.0)
    }
}

impl<'a, T> Json<'a, T> {
    /// Serialises `value`.
    pub fn of(value: &T) -> Result<SerializedBuf<Json<'static, T>>>
    where
        T: Serialize,
    {
        Ok(SerializedBuf(json::line(value)?, PhantomData))
    }

    /// Parses the value.
    pub fn get(self) -> Result<T>
    where
        T: Deserialize<'a>,
    {
        json::parse(self.0)
    }
}

impl<T> Packed<'_, T> {
    /// Serialises `value`.
    pub fn of(value: &T) -> Result<SerializedBuf<Packed<'static, T>>>
    where
        T: Serialize,
    {
        Ok(SerializedBuf(binary::pack(value)?, PhantomData))
    }

    /// Unpacks the value.
    pub fn get(self) -> Result<T>
    where
        T: DeserializeOwned,
    {
        binary::unpack(self.0)
    }
}

/// Owns the text of an [`Encoded`], a [`Json`] or a [`Packed`].
pub struct SerializedBuf<S>(Vec<u8>, PhantomData<fn() -> S>);

impl<R: RecordType> SerializedBuf<Encoded<'static, R>> {
    /// The text as a field or a record.
    pub fn field(&self) -> Encoded<'_, R::Of<'_>> {
        Encoded(&self.0, PhantomData)
    }
}

impl<T> SerializedBuf<Json<'static, T>> {
    /// The text as a field or a record.
    pub fn field(&self) -> Json<'_, T> {
        Json(&self.0, PhantomData)
    }
}

impl<T> SerializedBuf<Packed<'static, T>> {
    /// The text as a field or a record.
    pub fn field(&self) -> Packed<'_, T> {
        Packed(&self.0, PhantomData)
    }
}

/// A block of lines, for a mapper that looks up many keys at once.
pub struct Records<'a, R>(&'a [u8], PhantomData<fn() -> R>);

impl<'a, R> Records<'a, R> {
    /// The records of `block`.
    #[inline]
    pub fn new(block: &'a [u8]) -> Self {
        Self(block, PhantomData)
    }

    /// Their size as text.
    pub fn bytes(&self) -> usize {
        self.0.len()
    }

    /// Each as its line.
    #[inline]
    pub fn encoded(&self) -> impl Iterator<Item = Encoded<'a, R>> + use<'a, R> {
        lines::records(self.0).map(|line| Encoded(line.strip_suffix(b"\t").unwrap_or(line), PhantomData))
    }
}
