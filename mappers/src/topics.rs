//! The mappers of the stage `topics`.

pub mod graph;
pub mod instances;
pub mod matches;
