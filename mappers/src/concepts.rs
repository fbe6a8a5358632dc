//! The mappers of `concepts`.

mod articles;
mod candidates;
mod climb;
mod components;
mod profiles;
mod route;
mod terms;
mod titles;
mod tokens;

use quadmill_stages::concepts::jobs;

jobs::mappers!();
