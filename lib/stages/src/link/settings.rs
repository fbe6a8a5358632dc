//! The section `[link]` of the settings.

use quadmill_engine::settings::first_fault;
use serde::{Deserialize, Serialize};

use super::Scoring;
use super::datasets::{DatasetLevel, WithDuplicates};
use super::rounds::Accept;

/// What users can set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Settings {
    pub source: DatasetUnit,
    pub duplicates: Duplicates,
    pub scoring: Scoring,
    pub alpha: f64,
    pub theta: f64,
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

/// Which datasets may have several entities for one thing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected true, false or a list of datasets")]
pub enum Duplicates {
    /// All, or none.
    Everywhere(bool),
    /// Those of these names.
    In(Vec<String>),
}

impl Duplicates {
    /// The same by tokens.
    pub fn at(&self, level: DatasetLevel) -> WithDuplicates {
        match self {
            Self::Everywhere(false) => WithDuplicates::None,
            Self::Everywhere(true) => WithDuplicates::All,
            Self::In(names) => WithDuplicates::named(names, level),
        }
    }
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
            duplicates: Duplicates::Everywhere(false),
            scoring: Scoring::Auto,
            alpha: 2.0,
            theta: 0.7,
            algorithm: Algorithm::Bulk,
            accept: Accept::ALL,
            max_rounds: 50,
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
            (self.alpha.is_finite() && self.alpha >= 0.0, "expected a number from 0"),
            (self.theta.is_finite(), "expected a number"),
        ])
    }
}
