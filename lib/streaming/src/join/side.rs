//! What a join sends to its reducers.

use crate::rows::KeyLengths;
use crate::{Encoding, Error, Field, Fields, Id, Keys, Record, RecordType, Rest, Result};

pub const KEYS: Keys = Keys { partition: 1, sort: 2 };

/// The value of a key, or one of the probes that follow it. `records!` has no generic records.
#[derive(Clone, Copy)]
pub struct Side<R> {
    pub key: Id,
    pub is_probe: bool,
    pub record: R,
}

impl<R: RecordType> RecordType for Side<R> {
    type Of<'a> = Side<R::Of<'a>>;
}

impl<'a, R: Record<'a>> Record<'a> for Side<R> {
    #[inline]
    fn encode(&self, line: &mut Vec<u8>) {
        self.key.write(line);
        line.extend_from_slice(if self.is_probe { b"\t1\t" } else { b"\t0\t" });
        self.record.encode(line);
    }

    #[inline]
    fn decode(line: &'a [u8]) -> Result<Self> {
        let fields = &mut Fields::of(line);
        let read = |fields: &mut _| Some((Id::read(fields)?, bool::read(fields)?, Rest::read(fields)?));
        let (key, is_probe, Rest(rest)) = read(fields).ok_or_else(|| Error::record("join", line))?;
        Ok(Self { key, is_probe, record: R::decode(rest)? })
    }

    #[inline]
    fn encode_binary(&self, row: &mut Vec<u8>) -> KeyLengths {
        self.key.write_binary(row);
        self.is_probe.write_binary(row);
        self.record.encode_binary(row);
        KeyLengths { group: size_of::<Id>(), sort: size_of::<Id>() + 1 }
    }

    #[inline]
    fn decode_binary(record: &'a [u8]) -> Result<Self> {
        let Some((&key, [is_probe, rest @ ..])) = record.split_first_chunk() else {
            return Err(Error::record("join", record));
        };
        Ok(Self { key: Id::from_bytes(key), is_probe: *is_probe != 0, record: R::decode_binary(rest)? })
    }
}

/// A record whose type is known only once its side has been read.
#[derive(Clone, Copy)]
pub struct Unread<'a>(Encoding, &'a [u8]);

impl<'a> Unread<'a> {
    #[inline]
    pub fn get<R: Record<'a>>(self) -> Result<R> {
        if self.0 == Encoding::Text { R::decode(self.1) } else { R::decode_binary(self.1) }
    }
}

impl RecordType for Unread<'_> {
    type Of<'a> = Unread<'a>;
}

impl<'a> Record<'a> for Unread<'a> {
    fn encode(&self, line: &mut Vec<u8>) {
        line.extend_from_slice(self.1);
    }

    #[inline]
    fn decode(line: &'a [u8]) -> Result<Self> {
        Ok(Self(Encoding::Text, line))
    }

    #[inline]
    fn decode_binary(record: &'a [u8]) -> Result<Self> {
        Ok(Self(Encoding::Binary, record))
    }
}
