//! The mappers of `link`.

mod blocks;
mod candidates;
mod describe;
mod edges;
mod judged;
mod leftovers;
mod spread;
mod weigh;

use quadmill_stages::link::jobs;

jobs::mappers!();
