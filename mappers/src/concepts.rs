//! The mappers of the stage `concepts`.

pub mod background;
pub mod candidates;
pub mod terms;
