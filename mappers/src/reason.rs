//! The mappers of `reason`.

mod axiom_ranks;
pub mod closure;
mod top;

use quadmill_stages::reason::jobs;

jobs::mappers!();
