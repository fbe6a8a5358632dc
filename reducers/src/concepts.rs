//! The reducers of `concepts`.

mod align;
mod articles;
mod candidates;
mod decide;
mod forests;
mod index;
mod namespaces;
mod profiles;
mod roots;
mod route;
mod search;
mod slot_limit;
mod terms;
mod titles;
mod tokens;
mod vocabularies;

use quadmill_stages::concepts::jobs;

jobs::reducers!();
