//! The reducers of `concur`.

mod classes;
mod pairs;
mod weights;

use quadmill_stages::concur::jobs;

jobs::reducers!();
