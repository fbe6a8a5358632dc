//! The mappers of `consolidate`.

mod objects;
mod replaced;
mod rewrite;
mod rewrite_slice;
mod same_as;
mod subjects;

use quadmill_stages::consolidate::jobs;

jobs::mappers!();
