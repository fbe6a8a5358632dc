use super::prelude::*;

old_jobs! {
    CONCEPTS_TERMS = JobType::map::<map::concepts::terms::Facts>("concepts-terms", &["described"])
        .reduce::<reduce::concepts::profiles::Terms>(by_first(5));
    CONCEPTS_PROFILES = JobType::map::<Verbatim>("concepts-profiles", reduce::concepts::profiles::OUTPUTS)
        .reduce::<reduce::concepts::profiles::Profiles>(by_first(4));
    CONCEPTS_ARTICLES = JobType::map::<map::concepts::background::Entries>("concepts-articles", &["articles", "categories"])
        .reduce::<reduce::concepts::background::Articles>(by_first(4));
    CONCEPTS_SEARCH = JobType::map::<Verbatim>("concepts-search", &["hits"])
        .reduce::<reduce::concepts::background::Find>(by_first(4));
    CONCEPTS_ROOTS = JobType::map::<Verbatim>("concepts-roots", &["roots", "branches"])
        .reduce::<reduce::concepts::background::Roots>(by_first(2));
    CONCEPTS_FORESTS = JobType::map::<Verbatim>("concepts-forests", &["forests"])
        .reduce::<reduce::concepts::background::Forests>(by_first(4));
    CONCEPTS_TOKENS = JobType::map::<map::concepts::candidates::Tokens>("concepts-tokens", &["frequencies"])
        .reduce::<Add<2>>(by_first(1))
        .combine::<Add>();
    CONCEPTS_JOIN = JobType::map::<map::concepts::candidates::Prefixes>("concepts-join", &["candidates"])
        .reduce::<reduce::concepts::candidates::Pairs>(by_first(4));
    CONCEPTS_ROUTE = JobType::map::<Verbatim>("concepts-route", &["meetings"])
        .reduce::<reduce::concepts::candidates::Route>(by_first(6));
    CONCEPTS_ALIGN = JobType::map::<Verbatim>("concepts-align", &["proposals", "edges"])
        .reduce::<reduce::concepts::matches::Align>(by_first(4));
    CONCEPTS = JobType::map::<Verbatim>("concepts", &["concept-links", "concept-evidence"])
        .reduce::<reduce::concepts::matches::Decide>(by_first(3));
    [joins]
    CONCEPTS_CLIMB = map::concepts::background::Climb, "concepts-climb", &["branches"];
    CONCEPTS_COMPONENTS = map::old::Regroup, "concepts-components", &["proposals"];
}
