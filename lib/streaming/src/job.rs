//! A job with its arguments, and how its tasks start.

use crate::untyped::{Call, Counters};
use crate::{Dataset, Result};

/// Marks a job whose mappers read its declared inputs.
pub struct Datasets;
/// Marks a job that declares no inputs, and whose mappers read users' files.
pub struct UserFiles;

/// The arguments of a job. [`jobs!`](crate::jobs) implements this.
pub trait Job: Sized {
    /// [`Datasets`] or [`UserFiles`].
    type Reads;
    /// The records between its mappers and its reducers.
    type Shuffle;
    /// Its outputs and counters.
    type Done;

    /// The job as an engine takes it. A join runs in memory if that much `fits`.
    fn call(&self, fits: &dyn Fn(u64) -> bool) -> Call;

    /// Gives the results their types.
    fn done(output: &dyn Fn(&str) -> Dataset<()>, counters: &Counters) -> Self::Done;

    /// The memory that its tables take in each task.
    fn memory(&self) -> u64 {
        self.call(&|_| true).memory
    }

    /// As [`Run::round`].
    fn round(self, round: u32) -> Run<Self> {
        Run::from(self).round(round)
    }

    /// As [`Run::holding`].
    fn holding(self, bytes: u64) -> Run<Self> {
        Run::from(self).holding(bytes)
    }

    /// As [`Run::with_effort`].
    fn with_effort(self, effort: u64) -> Run<Self> {
        Run::from(self).with_effort(effort)
    }

    /// As [`Run::checked_by`].
    fn checked_by(self, check: Check<Self>) -> Run<Self> {
        Run::from(self).checked_by(check)
    }
}

type Check<J> = fn(&<J as Job>::Done) -> Result<(), String>;

/// A job, with what the scheduler should know of this run of it.
#[allow(missing_docs, reason = "the methods explain the fields")]
pub struct Run<J: Job> {
    pub job: J,
    pub round: Option<u32>,
    pub held_bytes: u64,
    pub effort: u64,
    pub check: Check<J>,
}

impl<J: Job> From<J> for Run<J> {
    fn from(job: J) -> Self {
        Self { job, round: None, held_bytes: 0, effort: 1, check: |_| Ok(()) }
    }
}

impl<J: Job> Run<J> {
    /// Says which round of an iteration it is, from 1.
    pub fn round(self, round: u32) -> Self {
        Self { round: Some(round), ..self }
    }

    /// Says how much memory a task takes beside the tables.
    pub fn holding(self, held_bytes: u64) -> Self {
        Self { held_bytes, ..self }
    }

    /// Says that its reducers work as long as those of most jobs would on `effort` times the input, so that it gets more.
    pub fn with_effort(self, effort: u64) -> Self {
        Self { effort, ..self }
    }

    /// Refuses a result by its counters and sizes, before anything of it is kept.
    pub fn checked_by(self, check: Check<J>) -> Self {
        Self { check, ..self }
    }
}

/// How a mapper, a combiner or a reducer starts. One that needs neither parameters nor tables derives `Default`.
///
/// An engine starts one mapper and clones it for each thread, so a large table belongs in an `Arc`.
#[diagnostic::on_unimplemented(message = "`{Self}` must implement `FromSetup<Setup>` or `Default`")]
pub trait FromSetup<S>: Sized {
    /// Reads the parameters and loads the tables.
    fn from_setup(setup: &S) -> Result<Self>;
}

impl<S, T: Default> FromSetup<S> for T {
    fn from_setup(_: &S) -> Result<Self> {
        Ok(Self::default())
    }
}
