//! The mappers of `disambiguate`.

mod confidences;
mod neighbours;
mod rebuild;
mod set_facts;
mod sift;
mod traits;

use quadmill_stages::disambiguate::jobs;

jobs::mappers!();
