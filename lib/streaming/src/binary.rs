//! Nested records as postcard, and that as a column of Base64.

use base64::prelude::{BASE64_STANDARD_NO_PAD as BASE64, Engine};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, ErrorKind, Result};

/// Most records fit, and so are written without growing their buffer.
const USUAL_BYTES: usize = 512;

/// The bytes of a record.
pub fn pack(record: &impl Serialize) -> Result<Vec<u8>> {
    let bytes = postcard::to_extend(record, Vec::with_capacity(USUAL_BYTES));
    bytes.map_err(|cause| Error::new(ErrorKind::Record, cause.to_string()))
}

/// The record of some bytes.
pub fn unpack<R: DeserializeOwned>(bytes: &[u8]) -> Result<R> {
    postcard::from_bytes(bytes).map_err(|_| Error::record("packed", BASE64.encode(bytes).as_bytes()))
}

pub(crate) fn append_base64(bytes: &[u8], line: &mut Vec<u8>) {
    let start = line.len();
    line.resize(start + (4 * bytes.len()).div_ceil(3), 0);
    BASE64.encode_slice(bytes, &mut line[start..]).expect("there is room");
}

/// What is no Base64 gives no bytes, which then fail to unpack.
pub(crate) fn from_base64(text: &[u8]) -> Vec<u8> {
    BASE64.decode(text).unwrap_or_default()
}
