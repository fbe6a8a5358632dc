//! The reducers and combiners of the stage `topics`.

pub mod graph;
pub mod instances;
pub mod patterns;

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::ReduceSide] = &[];
