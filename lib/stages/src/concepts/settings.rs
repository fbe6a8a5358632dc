//! The section `[concepts]` of the settings.

use quadmill_engine::settings::{first_fault, one_or_many};
use serde::{Deserialize, Serialize};

use super::Method;

/// What users can set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Settings {
    #[serde(deserialize_with = "one_or_many")]
    pub background: Vec<String>,
    pub method: Method,
    pub min_confidence: f64,
    pub max_vocabulary: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { background: Vec::new(), method: Method::Auto, min_confidence: 0.7, max_vocabulary: 150_000 }
    }
}

impl Settings {
    /// What was expected of the first value that is out of range.
    pub fn fault(&self) -> Option<&'static str> {
        first_fault([((0.5..=1.0).contains(&self.min_confidence), "expected a number from 0.5 to 1")])
    }
}
