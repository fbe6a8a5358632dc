//! Nested records as one field: postcard, in base64.

use base64::prelude::{BASE64_STANDARD_NO_PAD as BASE64, Engine};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, ErrorKind, Result};

/// The field of a record.
pub fn pack(record: &impl Serialize) -> Result<Vec<u8>> {
    let bytes = postcard::to_allocvec(record).map_err(|cause| Error::new(ErrorKind::Record, cause.to_string()))?;
    Ok(BASE64.encode(bytes).into_bytes())
}

/// The record of a field.
pub fn unpack<R: DeserializeOwned>(field: &[u8]) -> Result<R> {
    let record = BASE64.decode(field).ok().and_then(|bytes| postcard::from_bytes(&bytes).ok());
    record.ok_or_else(|| Error::record("packed", field))
}
