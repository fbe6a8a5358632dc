//! One module for each command.

pub mod cat;
pub mod explain;
pub mod plan;
pub mod run;
pub mod task;
