//! The section `[reason]` of the settings.

use quadmill_engine::settings::first_fault;
use serde::{Deserialize, Serialize};

use crate::blacklist::Blacklist;

/// What users can set.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Settings {
    pub min_rank: f64,
    pub top_k: u64,
    pub blacklist: Blacklist,
}

impl Settings {
    /// What was expected of the first value that is out of range.
    pub fn fault(&self) -> Option<&'static str> {
        first_fault([
            ((0.0..=1.0).contains(&self.min_rank), "expected a number from 0 to 1"),
            (self.blacklist.is_sound(), "expected the IRI of a source, or a domain, in each"),
        ])
    }
}
