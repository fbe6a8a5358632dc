//! The mappers of `repair`.

mod detect;
mod edges;
mod reclose;
mod regroup;
mod sift;
mod supports;

use quadmill_stages::repair::jobs;

jobs::mappers!();
