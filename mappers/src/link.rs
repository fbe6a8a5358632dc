//! The mappers of `link`.

mod blocks;
mod candidates;
mod compare;
mod describe;
mod edges;
mod judged;
mod leftovers;
mod spread;
mod weigh;

use quadmill_stages::link::jobs;

jobs::mappers!();
