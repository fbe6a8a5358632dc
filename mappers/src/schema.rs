//! The mappers of `schema`.

mod decide;
mod documents;

use quadmill_stages::schema::jobs;

jobs::mappers!();
