//! The reducers and combiners of the stage `concepts`.

pub mod background;
pub mod candidates;
pub mod matches;
pub mod profiles;
