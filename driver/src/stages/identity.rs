//! Finding the sets of identifiers that name one thing.

pub mod claims;
pub mod members;
pub mod network;
pub mod sets;

#[allow(unused_imports)]
use crate::old::*;
use quadmill_stages::identity::Grounds;

use crate::settings::Settings;

fn grounds(settings: &Settings) -> Grounds {
    let terms =
        settings.identity.ignore_properties.iter().filter_map(|typed| quadmill_rdf::typed_term::parse(typed).ok());
    Grounds {
        rules: settings.identity.rules.clone(),
        ignored_properties: terms.map(|term| quadmill_stages::string(&term)).collect(),
        blacklist: settings.reason.blacklist.clone(),
    }
}

pub const STEPS: super::Steps = &[
    ("links", |declare| crate::old::step(declare, &network::LINKS)),
    ("network", |declare| crate::old::step(declare, &network::NETWORK)),
    ("claims", |declare| crate::old::step(declare, &claims::CLAIMS)),
    ("voids", |declare| crate::old::step(declare, &claims::VOIDS)),
    ("members", |declare| crate::old::step(declare, &members::MEMBERS)),
    ("evidence", |declare| crate::old::step(declare, &members::EVIDENCE)),
    ("former-members", |declare| crate::old::step(declare, &sets::FORMER_MEMBERS)),
    ("identity-sets", |declare| crate::old::step(declare, &sets::SETS)),
];
