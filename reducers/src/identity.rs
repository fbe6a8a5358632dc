//! The reducers of the stage `identity`.

pub mod claims;
pub mod groups;
pub mod keys;
pub mod network;
pub mod pivots;
pub mod void;

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::ReduceSide] = &[];
