//! The section `[disambiguate]` of the settings.

use serde::{Deserialize, Serialize};

/// What users can set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Settings {
    pub enabled: bool,
    pub max_set: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self { enabled: true, max_set: 2_000_000 }
    }
}
