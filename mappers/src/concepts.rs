//! The mappers of `concepts`.

mod articles;
mod candidates;
mod climb;
mod components;
mod route;
mod terms;
mod tokens;

use quadmill_stages::concepts::jobs;

jobs::mappers!();
