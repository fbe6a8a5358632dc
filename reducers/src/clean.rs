//! The reducers of `clean`.

mod losers;
mod preferred;
mod survey;
mod vote;

use quadmill_stages::clean::jobs;

jobs::reducers!();
