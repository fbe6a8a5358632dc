//! The reducers of `rank`.

mod documents;
mod finish;
mod follow;
mod graph;
mod iterate;
mod lookup;
mod publish;
mod redirects;
mod triples;

use quadmill_stages::rank::jobs;

jobs::reducers!();
