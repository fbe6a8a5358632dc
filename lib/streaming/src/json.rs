//! Cold records, as lines of JSON.

use serde::{Deserialize, Serialize};

use crate::{Error, ErrorKind, Result};

/// The line of a record. JSON escapes every byte below 0x20, so it may be a field as well.
pub fn line(record: &impl Serialize) -> Result<Vec<u8>> {
    serde_json::to_vec(record).map_err(|cause| Error::new(ErrorKind::Record, cause.to_string()))
}

/// The record of a line.
pub fn parse<'a, R: Deserialize<'a>>(line: &'a [u8]) -> Result<R> {
    serde_json::from_slice(line).map_err(|_| Error::record("JSON", line))
}
