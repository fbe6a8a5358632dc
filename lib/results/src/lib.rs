//! Reads finished runs: the commands that print, search, explain, measure and compare their datasets, and the report.

mod accepted_links;
pub mod cat;
mod confidence;
pub mod diff;
pub mod evaluate;
pub mod explain;
mod groups;
pub mod lookup;
pub mod report;
mod results;

pub use results::INDEXES;
pub use results::keys::in_full_run as keys_in_full_run;
