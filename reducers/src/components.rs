//! The reducers of `components`.

mod choose;
mod contract;
mod finish;

use quadmill_stages::components::jobs;

jobs::reducers!();
