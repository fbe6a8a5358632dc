//! The reducers of `disambiguate`.

mod confidences;
mod rebuild;
mod suspect;

use quadmill_stages::disambiguate::jobs;

jobs::reducers!();
