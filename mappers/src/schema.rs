//! The mappers of `schema`.

mod decide;
mod documents;
mod vocabularies;

use quadmill_stages::schema::jobs;

jobs::mappers!();
