//! The mappers of `disambiguate`.

mod neighbours;
mod rebuild;
mod sift;
mod traits;

use quadmill_stages::disambiguate::jobs;

jobs::mappers!();
