use super::prelude::*;

old_jobs! {
    IDENTITY_LINKS = JobType::map::<map::identity::links::Edges>("identity-links", &["edges"]);
    IDENTITY_NETWORK = JobType::map::<Verbatim>("identity-network", methods::identity::network::OUTPUTS)
        .reduce::<reduce::identity::network::Judge>(by_first(5));
    IDENTITY_CLAIMS = JobType::map::<map::identity::claims::Claims>("identity-claims", methods::identity::claims::OUTPUTS)
        .reduce::<reduce::identity::claims::Sift>(CLAIM_KEYS);
    IDENTITY_PROFILES = JobType::map::<map::identity::void::Literals>("identity-profiles", &["cases"])
        .reduce::<reduce::identity::void::Describe>(by_first(5));
    IDENTITY_VOIDS = JobType::map::<Verbatim>("identity-voids", methods::identity::void::OUTPUTS)
        .reduce::<reduce::identity::void::Decide>(by_first(2));
    IDENTITY_FINISH = JobType::map::<map::identity::claims::Sound>("identity-finish", &["members"])
        .reduce::<reduce::identity::groups::Finish>(Keys::GATHER);
    IDENTITY_KEYS = JobType::map::<map::identity::claims::ByHolder>("identity-keys", &["claims"])
        .reduce::<reduce::identity::keys::Combine>(CLAIM_KEYS);
    IDENTITY_GROUPS = JobType::map::<Verbatim>("identity-groups", methods::identity::claims::GROUP_OUTPUTS)
        .reduce::<reduce::identity::groups::Tie>(CLAIM_KEYS);
    IDENTITY_SETS = JobType::map::<map::identity::pivots::Usages>("identity-sets", &["identity-sets"])
        .reduce::<reduce::identity::pivots::Pivots>(by_first(3));
    IDENTITY_PREVIOUS = JobType::map::<map::identity::pivots::FormerMembers>("identity-previous", &["former-members"]);
    IDENTITY_JOIN = join::<map::identity::pivots::OfMembers>("identity-join", &["usages"]);
    IDENTITY_PIVOTS = JobType::map::<Verbatim>("identity-pivots", &["identity-sets"])
        .reduce::<reduce::identity::pivots::Pivots>(by_first(3));
    [joins]
    IDENTITY_ASSERTIONS = map::identity::links::Assertions, "identity-assertions", &["assertions"];
    IDENTITY_VALUES = map::identity::claims::InSet<false>, "identity-values", &["claims"];
    IDENTITY_HOLDERS = map::identity::claims::InSet<true>, "identity-holders", &["claims"];
}
