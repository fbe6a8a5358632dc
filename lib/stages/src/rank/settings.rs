//! The section `[rank]` of the settings.

use quadmill_engine::settings::first_fault;
use serde::{Deserialize, Serialize};

use super::Level;

/// What users can set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Settings {
    pub level: Level,
    pub damping: f64,
    pub iterations: u32,
    pub tolerance: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { level: Level::default(), damping: 0.85, iterations: 50, tolerance: 1e-9 }
    }
}

impl Settings {
    /// What was expected of the first value that is out of range.
    pub fn fault(&self) -> Option<&'static str> {
        first_fault([
            ((0.0..=1.0).contains(&self.damping), "expected a number from 0 to 1"),
            ((0.0..=2.0).contains(&self.tolerance), "expected a number from 0 to 2"),
        ])
    }
}
