//! A job's parameters as JSON: the value itself if it has one, and an object by their names if it has several.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::{Error, ErrorKind, Result};

/// One parameter.
pub fn value(param: &impl Serialize) -> Value {
    serde_json::json!(param)
}

/// All of a job.
pub(crate) fn joined(mut params: Vec<(&str, Value)>) -> Value {
    match params.len() {
        0 | 1 => params.pop().map_or(Value::Null, |(_, value)| value),
        _ => params.into_iter().collect(),
    }
}

/// The parameters that a task was started with.
pub struct Given<'a> {
    json: &'a Value,
    has_several: bool,
}

impl<'a> Given<'a> {
    /// Fails if `json` has a parameter that is not among `names`.
    pub fn new(json: &'a Value, names: &[&str]) -> Result<Self> {
        if names.len() != 1 && !json.is_null() {
            let mut given = json.as_object().ok_or_else(|| wrong("expected an object"))?.keys();
            given.find(|name| !names.contains(&name.as_str())).map_or(Ok(()), |name| Err(unknown(name)))?;
        }
        Ok(Self { json, has_several: names.len() > 1 })
    }

    /// One of them. Only a task that is run by hand may lack it.
    pub fn get<P: Serialize + DeserializeOwned>(&self, name: &str) -> Result<Option<P>> {
        let given = if self.has_several { &self.json[name] } else { self.json };
        if given.is_null() {
            return Ok(None);
        }
        let param = P::deserialize(given).map_err(wrong)?;
        // Serde passes over a key that it does not know, but then does not write it again.
        first_unknown(given, &value(&param)).map_or(Ok(Some(param)), |name| Err(unknown(name)))
    }
}

fn first_unknown<'a>(given: &'a Value, read: &Value) -> Option<&'a str> {
    given.as_object()?.iter().find_map(|(name, given)| match read.get(name) {
        Some(read) => first_unknown(given, read),
        None => Some(name),
    })
}

fn unknown(name: &str) -> Error {
    Error::new(ErrorKind::Setup, format!("unknown parameter {name:?}"))
}

fn wrong(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Setup, format!("wrong parameters: {cause}"))
}
