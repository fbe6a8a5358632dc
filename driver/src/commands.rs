//! One module for each command.

pub mod cat;
pub mod evaluate;
pub mod explain;
pub mod plan;
pub mod run;
pub mod task;
