//! Finding the sets of identifiers that name one thing.

pub mod claims;
pub mod members;
pub mod network;
pub mod sets;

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
