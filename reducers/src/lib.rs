//! The reducers and combiners: a folder for each stage, and in it a file for each job that has them.

mod components;
mod concepts;
pub mod concur;
pub mod disambiguate;
pub mod identity;
pub mod link;
mod rank;
mod reason;
mod repair;
mod report;
mod schema;
mod topics;

use quadmill_streaming::untyped::ReduceSide;

/// The reduce sides of the jobs of all stages.
pub static STAGES: &[&[ReduceSide]] = &[
    components::JOBS,
    concepts::JOBS,
    concur::JOBS,
    disambiguate::JOBS,
    identity::JOBS,
    link::JOBS,
    rank::JOBS,
    reason::JOBS,
    repair::JOBS,
    report::JOBS,
    schema::JOBS,
    topics::JOBS,
];

#[cfg(test)]
mod testing {
    pub use quadmill_streaming::harness::{dataset, parse, records, text};
    use quadmill_streaming::{Datasets, Job, harness, untyped};

    /// Runs a whole job: its mapper, its combiner and its reducer.
    pub fn run<J: Job<Reads = Datasets>>(job: &J) -> J::Done {
        harness::run(&untyped::catalog(quadmill_mappers::STAGES, super::STAGES), job).unwrap()
    }
}
