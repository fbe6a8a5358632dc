//! The mappers of `repair`.

mod detect;
mod edges;
mod reach;
mod reclose;
mod regroup;
mod sift;
mod splice;
mod supports;
mod touched;
mod trace_parts;

use quadmill_stages::repair::jobs;

jobs::mappers!();
