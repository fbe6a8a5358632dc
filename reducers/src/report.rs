//! The reducers of `report`.

mod findings;
mod labels;
mod sections;
mod set_links;

use quadmill_stages::report::jobs;

jobs::reducers!();
