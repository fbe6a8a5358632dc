//! The mappers of `identity`.

mod assertions;
mod claims;
mod descriptions;
mod finish;
mod holders;
mod keys;
mod links;
mod previous;
mod profiles;
mod sets;
mod usages;
mod uses;
mod values;

use quadmill_stages::identity::jobs;

jobs::mappers!();
