//! The reducers of `embedding`.

mod cluster;
mod embed;
mod means;
mod merge;
mod probe;
#[cfg(test)]
mod tests;

use quadmill_stages::embedding::jobs;

jobs::reducers!();
