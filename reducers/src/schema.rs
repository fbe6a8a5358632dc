//! The reducers of `schema`.

mod decide;

use quadmill_stages::schema::jobs;

jobs::reducers!();
