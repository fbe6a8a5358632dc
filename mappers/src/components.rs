//! The mappers of `components`.

mod choose;
mod relabel;

use quadmill_stages::components::jobs;

jobs::mappers!();
