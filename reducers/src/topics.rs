//! The reducers and combiners of the stage `topics`.

pub mod graph;
pub mod instances;
pub mod patterns;
