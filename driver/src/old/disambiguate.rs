use super::prelude::*;

old_jobs! {
    DISAMBIGUATE_SUSPECT = JobType::map::<Verbatim>("disambiguate-suspect", &["suspect-sets"])
        .reduce::<reduce::disambiguate::Suspect>(by_first(4));
    DISAMBIGUATE_SPLIT = JobType::map::<map::disambiguate::BySet>("disambiguate-split", methods::disambiguate::SPLIT_OUTPUTS)
        .reduce::<reduce::disambiguate::Rebuild>(by_first(9));
    [joins]
    DISAMBIGUATE_TRAITS = map::disambiguate::Traits, "disambiguate-traits", methods::disambiguate::TRAIT_OUTPUTS;
    DISAMBIGUATE_NEIGHBOURS = map::disambiguate::Neighbours, "disambiguate-neighbours", &["traits"];
    DISAMBIGUATE_SIFT = map::disambiguate::Sift, "disambiguate-sift", &["sound", "suspect"];
}
