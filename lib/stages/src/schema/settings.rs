//! The section `[schema]` of the settings.

use serde::{Deserialize, Serialize};

/// What users can set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Settings {
    pub authority: bool,
    pub max_statements: u64,
    pub max_axioms: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { authority: true, max_statements: 1_000_000, max_axioms: 2_000_000 }
    }
}
