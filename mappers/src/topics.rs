//! The mappers of `topics`.

mod annotations;
mod components;
mod degrees;
mod domains;
mod entities;
mod grow;
mod list;
mod matches;
mod members;
mod pair_counter;
mod random;
mod terms;
mod type_cache;

use quadmill_stages::topics::jobs;

jobs::mappers!();
