//! One module for each command.

pub mod cat;
pub mod crawl;
pub mod diff;
pub mod evaluate;
pub mod explain;
pub mod help;
pub mod lookup;
pub mod plan;
pub mod run;
pub mod schedule;
