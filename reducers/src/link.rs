//! The reducers and the combiner of `link`.

mod block;
mod candidates;
mod compare;
mod cutoff;
mod describe;
mod features;
mod finish;
#[cfg(test)]
mod fixtures;
mod learn;
mod levels;
mod messages;
mod mirrors;
mod round_phase;
mod seeds;

use quadmill_stages::link::jobs;

jobs::reducers!();
