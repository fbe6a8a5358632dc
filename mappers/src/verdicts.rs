//! The mappers of `verdicts`.

mod locate;
mod pivots;
mod read;

use quadmill_stages::verdicts::jobs;

jobs::mappers!();
