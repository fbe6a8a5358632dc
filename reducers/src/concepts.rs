//! The reducers and combiners of the stage `concepts`.

pub mod background;
pub mod candidates;
pub mod matches;
pub mod profiles;

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::ReduceSide] = &[];
