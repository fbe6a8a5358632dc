//! The mappers of the stage `topics`.

pub mod graph;
pub mod instances;
pub mod matches;

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::JobType] = &[];
