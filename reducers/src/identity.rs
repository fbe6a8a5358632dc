//! The reducers of `identity`.

mod claim_buffer;
mod claims;
mod finish;
mod groups;
mod keys;
mod network;
mod pivots;
mod placeholders;
mod profiles;
mod sets;

use quadmill_stages::identity::jobs;

jobs::reducers!();
