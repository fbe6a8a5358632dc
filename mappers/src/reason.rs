//! The mappers of `reason`.

mod axiom_ranks;
pub mod closure;
mod facts;
mod hierarchy;
mod leave_out;
mod pairs;
mod seeds;
mod top;

use quadmill_stages::reason::jobs;

jobs::mappers!();
