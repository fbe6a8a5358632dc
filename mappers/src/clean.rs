//! The mappers of `clean`.

mod inferred;
mod preferred;
mod sift;
mod survey;
mod suspects;
mod translate;
mod vote;

use quadmill_stages::clean::jobs;

jobs::mappers!();
