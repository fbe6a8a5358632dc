//! The mappers of `identity`.

mod assertions;
mod claims;
mod crowd_facts;
mod decoded_iris;
mod descriptions;
mod finish;
mod holders;
mod inferred;
mod keys;
mod links;
mod previous;
mod profiles;
mod sets;
mod survey;
mod usages;
mod uses;
mod values;

use quadmill_stages::identity::jobs;

jobs::mappers!();
