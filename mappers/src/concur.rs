//! The mappers of `concur`.

mod classes;
mod pairs;

use quadmill_stages::concur::jobs;

jobs::mappers!();
