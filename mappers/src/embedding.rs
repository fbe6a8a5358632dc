//! The mappers of `embedding`.

mod centre;
mod cluster;
mod embed;
mod probe;

use quadmill_stages::embedding::jobs;

jobs::mappers!();
