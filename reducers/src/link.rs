//! The reducers and the combiner of `link`.

mod block;
mod blocks;
mod candidates;
mod census;
mod compare;
mod cutoff;
mod describe;
mod finish;
#[cfg(test)]
mod fixtures;
mod learn;
mod levels;
mod names;
mod outcomes;
mod rate;
mod recipient;
mod rivals;
mod round_phase;
mod sum_tallies;

use quadmill_stages::link::jobs;

jobs::reducers!();
