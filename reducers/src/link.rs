//! The reducers and the combiner of the stage `link`.

mod block;
pub mod candidates;
pub mod describe;
pub mod learn;
pub mod rounds;

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::ReduceSide] = &[];
