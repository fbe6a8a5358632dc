//! The reducers of `topics`.

mod adjacency;
mod annotations;
mod degrees;
mod domains;
mod entities;
mod grow;
mod instances;
mod overlaps;
mod random;
mod score;
mod select;
mod summarise;

use quadmill_stages::topics::jobs;

jobs::reducers!();
