//! The reducers of `reason`.

pub mod closure;
mod efforts;
mod facts;
mod hierarchy;
mod pairs;
mod saturate;
mod strongest;
#[cfg(test)]
pub mod testing;
mod top;

use quadmill_stages::reason::jobs;

jobs::reducers!();
