//! The reducers of `verdicts`.

mod cut;
mod disputes;
mod facts;
mod locate;
mod pivots;
mod read;

use quadmill_stages::verdicts::jobs;

jobs::reducers!();
