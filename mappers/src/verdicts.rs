//! The mappers of `verdicts`.

mod disputed;
mod disputes;
mod edges;
mod locate;
mod overrule;
mod pivots;
mod place;
mod read;
mod sift;
mod ties;

use quadmill_stages::verdicts::jobs;

jobs::mappers!();
