//! The mappers: a folder for each stage, and in it a file for each job that has more to do than to pass its input on.

mod clean;
mod components;
mod concepts;
mod concur;
mod consolidate;
mod disambiguate;
mod embedding;
mod identity;
mod ingest;
mod link;
mod rank;
mod reason;
mod repair;
mod report;
mod schema;
mod topics;
mod verdicts;

use quadmill_streaming::untyped::JobType;

/// The map sides of the jobs of all stages.
pub static STAGES: &[&[JobType]] = &[
    clean::JOBS,
    components::JOBS,
    concepts::JOBS,
    concur::JOBS,
    consolidate::JOBS,
    disambiguate::JOBS,
    embedding::JOBS,
    identity::JOBS,
    ingest::JOBS,
    link::JOBS,
    rank::JOBS,
    reason::JOBS,
    repair::JOBS,
    report::JOBS,
    schema::JOBS,
    topics::JOBS,
    verdicts::JOBS,
];

#[cfg(test)]
mod testing {
    pub use quadmill_streaming::harness::{parse, records, text};
    use quadmill_streaming::{Dataset, Datasets, Job, harness};

    /// Runs a job of mappers only, or a join.
    pub fn run<J: Job<Reads = Datasets>>(job: &J) -> J::Done {
        harness::run(&super::STAGES.concat(), job).unwrap()
    }

    /// What the mapper of a job sends to its reducers.
    pub fn shuffled<J: Job<Reads = Datasets>>(job: &J) -> Dataset<J::Shuffle> {
        harness::shuffled(&super::STAGES.concat(), job).unwrap()
    }
}
