//! The mappers of `ingest`.

mod contexts;
mod read;
mod redirects;
mod sources;

use quadmill_stages::ingest::jobs;

jobs::mappers!();
