//! The reducers of `repair`.

mod confirm;
mod detect;
mod diagnose;
mod diagnose_groups;
mod reclose;
mod touched;
mod trace;

use quadmill_stages::repair::jobs;

jobs::reducers!();
