//! The reducers of `concepts`.

mod align;
mod articles;
mod candidates;
mod decide;
mod forests;
mod profiles;
mod roots;
mod route;
mod search;
mod slot_limit;
mod terms;
mod tokens;

use quadmill_stages::concepts::jobs;

jobs::reducers!();
