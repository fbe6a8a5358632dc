//! The section `[reason]` of the settings.

use quadmill_engine::settings::first_fault;
use serde::{Deserialize, Serialize};

use crate::blacklist::Blacklist;

/// Which rules infer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum RuleSet {
    /// Those of OWL 2 RL.
    #[default]
    Rl,
    /// Those of them that infer data from one triple of data.
    Linear,
}

/// What users can set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Settings {
    pub rules: RuleSet,
    pub max_inferences: u64,
    pub min_rank: f64,
    pub top_k: u64,
    pub blacklist: Blacklist,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rules: RuleSet::Rl,
            max_inferences: 10_000_000,
            min_rank: 0.0,
            top_k: 0,
            blacklist: Blacklist::default(),
        }
    }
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
