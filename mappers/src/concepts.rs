//! The mappers of the stage `concepts`.

pub mod background;
pub mod candidates;
pub mod terms;

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::JobType] = &[];
