//! The mappers of `clean`.

mod inferred;
mod sift;
mod survey;
mod suspects;
mod vote;

use quadmill_stages::clean::jobs;

jobs::mappers!();
