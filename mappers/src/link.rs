//! The mappers of `link`.

mod candidates;
mod describe;
mod edges;
mod features;

use quadmill_stages::link::jobs;

jobs::mappers!();
