//! The reducers of `reason`.

pub mod closure;
#[cfg(test)]
pub mod testing;
mod top;

use quadmill_stages::reason::jobs;

jobs::reducers!();
