//! The reducers of `disambiguate`.

mod rebuild;
mod suspect;

use quadmill_stages::disambiguate::jobs;

jobs::reducers!();
