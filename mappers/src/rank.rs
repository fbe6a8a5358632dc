//! The mappers of `rank`.

mod documents;
mod follow;
mod graph;
mod iterate;
mod links;
mod lookup;
mod publish;
mod rank_quads;
mod redirects;
mod triples;

use quadmill_stages::rank::jobs;

jobs::mappers!();
