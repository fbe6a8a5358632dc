//! `manifest.json`: what a run directory holds, and how it came to be.

use std::collections::BTreeMap;

use anyhow::{Result, bail, ensure};
use quadmill_streaming::Counters;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Dataset;

const FORMAT: &str = "quadmill-run";
/// Raise it only together with a migration from every earlier version.
const FORMAT_VERSION: u64 = 1;

#[derive(Clone, Serialize, Deserialize)]
pub struct Manifest {
    format: String,
    format_version: u64,
    /// The version of quadmill that wrote it.
    pub quadmill: String,
    pub status: Status,
    /// Untyped, so that settings can change between versions.
    pub settings: Value,
    /// For people and their scripts. Only the hashes of the files are read back.
    pub inputs: Value,
    /// Stands for the pivots that `identity.pivot = "stable"` has kept.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub lineage: String,
    pub datasets: BTreeMap<String, Stored>,
    pub steps: BTreeMap<String, StepRecord>,
    /// In the order in which they ended.
    pub jobs: Vec<JobRecord>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Unfinished,
    Complete,
}

/// A dataset that a step made.
#[derive(Clone, Serialize, Deserialize)]
pub struct Stored {
    /// That of the step.
    pub fingerprint: String,
    /// It was made from other input or settings than those of the unfinished run.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub outdated: bool,
    /// Where it lies until it has been moved to its place. A run that finds this finishes the move.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub staged_in: Option<String>,
    #[serde(flatten)]
    pub dataset: Dataset,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct StepRecord {
    /// Stands for the input files and for all settings that the step's results depend on.
    pub fingerprint: String,
    /// The figures of the closing summary.
    pub counters: Counters,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub batches: Vec<Batch>,
}

/// Input files with the part files that hold their statements and rejects, and nothing else.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Batch {
    /// Each stands for a file's name and content, and for how it was read.
    pub files: Vec<String>,
    /// The dataset, the name and the size of each.
    pub parts: Vec<(String, String, u64)>,
    pub counters: Counters,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct JobRecord {
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub round: Option<u32>,
    pub stage: String,
    pub step: String,
    pub step_fingerprint: String,
    pub fingerprint: String,
    pub seconds: f64,
    pub counters: Counters,
    /// Kept only while the job's step is unfinished.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub outputs: Vec<Dataset>,
}

impl Default for Manifest {
    fn default() -> Self {
        Self {
            format: FORMAT.to_owned(),
            format_version: FORMAT_VERSION,
            quadmill: env!("CARGO_PKG_VERSION").to_owned(),
            status: Status::Unfinished,
            settings: Value::Null,
            inputs: Value::Null,
            lineage: String::new(),
            datasets: BTreeMap::new(),
            steps: BTreeMap::new(),
            jobs: Vec::new(),
        }
    }
}

impl Manifest {
    /// `None` if the text is some other program's manifest.
    pub fn parse(text: &[u8]) -> Result<Option<Self>> {
        let json = match serde_json::from_slice::<Value>(text) {
            Ok(json) if json["format"] == FORMAT => json,
            Err(cause) if memchr::memmem::find(text, FORMAT.as_bytes()).is_some() => bail!("it is damaged: {cause}"),
            _ => return Ok(None),
        };
        let version = &json["format_version"];
        ensure!(*version == FORMAT_VERSION, "it has format version {version}, which needs a newer quadmill");
        Ok(Some(serde_json::from_value(json)?))
    }

    /// The dataset `name`, if it lies in its own directory for users to read.
    pub fn published(&self, name: &str) -> Option<&Stored> {
        self.datasets.get(name).filter(|stored| stored.dataset.dirs == [name] && stored.staged_in.is_none())
    }
}
