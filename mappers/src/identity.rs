//! The mappers of `identity`.

mod assertions;
mod claims;
mod crowd_facts;
mod decoded_iris;
mod descriptions;
mod encoded_iris;
mod finish;
mod holders;
mod inferred;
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
