//! The mappers of the stage `identity`.

pub mod claims;
pub mod links;
pub mod pivots;
pub mod void;

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::JobType] = &[];
