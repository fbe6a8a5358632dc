//! The reducers of `identity`.

mod claims;
mod component;
mod crowds;
mod finish;
mod groups;
mod habits;
mod keys;
mod network;
mod pivots;
mod placeholders;
mod profiles;
mod sets;
mod shared;
mod spellings;
mod tallies;

use quadmill_stages::identity::jobs;

jobs::reducers!();
