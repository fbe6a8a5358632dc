//! A job as data: what an engine needs to run it.

use std::path::PathBuf;

use quadmill_streaming::parts::Codec;
use quadmill_streaming::text::Wrapping;
use quadmill_streaming::{Counters, JobType, RawFile};
use serde::Serialize;

use crate::run_dir::{Dataset, Places};

/// A file of the user's, as a job reads it.
#[derive(Clone)]
pub struct InputFile {
    /// Where it can be read.
    pub location: PathBuf,
    /// Its size as stored.
    pub bytes: u64,
    /// What is wrapped around its text.
    pub wrapping: Wrapping,
    /// How the mapper is told of it: its name, its format, and whether it is read by lines.
    pub raw: RawFile,
    /// All of it that results depend on.
    pub fingerprint: serde_json::Value,
}

/// What the mappers of a job read.
#[derive(Clone)]
pub enum Input {
    /// The output of earlier jobs.
    Dataset(Dataset),
    /// Users' files.
    Files(Vec<InputFile>),
}

impl Input {
    /// The size that progress is measured against: uncompressed for a dataset, as stored for users' files.
    pub fn bytes(&self) -> u64 {
        match self {
            Self::Dataset(dataset) => dataset.bytes,
            Self::Files(files) => files.iter().map(|file| file.bytes).sum(),
        }
    }
}

/// A job as a stage describes it.
#[derive(Clone)]
pub struct Job {
    /// Its mapper, reducer and outputs.
    pub kind: &'static JobType,
    /// What its mappers read.
    pub inputs: Vec<Input>,
    /// What its tasks are told; null for the defaults.
    pub params: serde_json::Value,
    /// Its side files, by their names.
    pub sides: Vec<(&'static str, Dataset)>,
    /// The memory that its side tables or its single reducer take.
    pub table_bytes: u64,
    /// Which round of an iteration it is, from 1.
    pub round: Option<u32>,
    /// Refuses a result by its counters, before anything of it is kept.
    pub check: Option<fn(&Counters) -> anyhow::Result<()>>,
}

impl Job {
    /// A job whose mappers read `inputs`, which they know by their place in this list.
    pub fn new<'a>(kind: &'static JobType, inputs: impl IntoIterator<Item = &'a Dataset>) -> Self {
        let inputs = inputs.into_iter().cloned().map(Input::Dataset).collect();
        Self {
            kind,
            inputs,
            params: serde_json::Value::Null,
            sides: Vec::new(),
            table_bytes: 0,
            round: None,
            check: None,
        }
    }

    /// A job whose mappers read users' files.
    pub fn on_files(kind: &'static JobType, files: Vec<InputFile>) -> Self {
        Self { inputs: vec![Input::Files(files)], ..Self::new(kind, []) }
    }

    /// Sets the parameters.
    pub fn params(self, params: impl Serialize) -> Self {
        Self { params: serde_json::json!(params), ..self }
    }

    /// Adds a side file, which takes `bytes` once loaded.
    pub fn side(mut self, name: &'static str, dataset: &Dataset, bytes: u64) -> Self {
        self.sides.push((name, dataset.clone()));
        self.holding(bytes)
    }

    /// Adds to the memory that a task takes.
    pub fn holding(self, bytes: u64) -> Self {
        Self { table_bytes: self.table_bytes + bytes, ..self }
    }

    /// Marks the job as a round of an iteration.
    pub fn round(self, round: u32) -> Self {
        Self { round: Some(round), ..self }
    }

    /// Sets the check of its counters.
    pub fn checked_by(self, check: fn(&Counters) -> anyhow::Result<()>) -> Self {
        Self { check: Some(check), ..self }
    }

    /// The size of all its inputs.
    pub fn input_bytes(&self) -> u64 {
        self.inputs.iter().map(Input::bytes).sum()
    }

    /// `rank-iterate, round 3`
    pub fn title(&self) -> String {
        self.round.map_or_else(|| self.kind.name.to_owned(), |round| format!("{}, round {round}", self.kind.name))
    }
}

/// A job with a place to write to.
pub struct Submission<'a> {
    /// What to run.
    pub job: &'a Job,
    /// Where its inputs lie.
    pub places: &'a Places,
    /// A directory for the engine to create, in which each output gets a directory of its name.
    pub dir: PathBuf,
    /// How to pack each output; `None` for an intermediate, which no user reads.
    pub codecs: Vec<Option<Codec>>,
    /// Whether later jobs will read each output more than once.
    pub is_read_often: Vec<bool>,
}

impl Submission<'_> {
    /// The name of each output, and how it is packed.
    pub fn outputs(&self) -> impl Iterator<Item = (&'static str, Codec)> {
        self.job.kind.outputs.iter().zip(&self.codecs).map(|(&name, codec)| (name, codec.unwrap_or(Codec::Frames)))
    }
}
