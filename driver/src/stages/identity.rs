//! Finding the sets of identifiers that name one thing.

mod claims;
mod disputes;
mod members;
mod merger;
mod network;
mod sets;

use quadmill_stages::identity::Grounds;

pub use self::sets::PivotChoice;
use super::{Request, Steps};

pub const STEPS: Steps = &[
    ("links", network::links),
    ("network", network::network),
    ("claims", claims::claims),
    ("voids", claims::placeholders),
    ("verdict-edges", disputes::verdict_edges),
    ("members", members::members),
    ("evidence", members::evidence),
    ("former-members", sets::former_members),
    ("identity-sets", sets::identity_sets),
];

fn grounds(request: &Request) -> Grounds {
    request.settings.identity.grounds(&request.settings.reason.blacklist)
}
