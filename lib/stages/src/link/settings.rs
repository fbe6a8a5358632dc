//! The section `[link]` of the settings.

use quadmill_engine::settings::first_fault;
use serde::{Deserialize, Serialize};

use super::Scoring;
use super::rounds::Accept;

/// What users can set.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Settings {
    pub source: DatasetUnit,
    pub scoring: Scoring,
    pub algorithm: Algorithm,
    pub accept: Accept,
    pub max_rounds: u32,
    pub min_score: f64,
    pub apply: bool,
}

/// What makes a dataset.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DatasetUnit {
    /// The first of domain, host and graph that tells two sources apart.
    Auto,
    /// The pay-level domain of a source.
    Domain,
    /// The host of a source.
    Host,
    /// A source.
    Graph,
    /// An input file.
    File,
}

/// How links are accepted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Algorithm {
    /// Many in each round.
    Bulk,
    /// One at a time, in one task that holds the whole queue.
    Greedy,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            source: DatasetUnit::Auto,
            scoring: Scoring::Auto,
            algorithm: Algorithm::Bulk,
            accept: Accept::ALL,
            max_rounds: 15,
            min_score: 0.0,
            apply: false,
        }
    }
}

impl Settings {
    /// What was expected of the first value that is out of range.
    pub fn fault(&self) -> Option<&'static str> {
        first_fault([
            (self.accept != Accept::Best(0), "expected \"all\", \"top\" or a number from 1"),
            (self.max_rounds > 0, "expected at least 1"),
            (self.min_score >= 0.0, "expected a number from 0"),
        ])
    }
}
