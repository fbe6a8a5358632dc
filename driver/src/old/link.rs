use super::prelude::*;

old_jobs! {
    LINK_LEVELS = JobType::map::<Verbatim>("link-levels", &["nothing"]).reduce::<reduce::link::describe::Levels>(Keys::GATHER);
    LINK_DESCRIBE = JobType::map::<map::link::Facts>("link-describe", methods::link::profile::DESCRIBE_OUTPUTS)
        .reduce::<reduce::link::describe::Describe>(by_first(5));
    LINK_FEATURES = JobType::map::<map::link::Postings>("link-features", &["notes"])
        .reduce::<reduce::link::describe::Weigh>(by_first(1));
    LINK_CANDIDATES = JobType::map::<Verbatim>("link-candidates", methods::link::profile::CANDIDATE_OUTPUTS)
        .reduce::<reduce::link::candidates::Choose>(by_first(4));
    LINK_SEEDS = JobType::map::<Verbatim>("link-seeds", reduce::link::learn::SEED_OUTPUTS)
        .reduce::<reduce::link::learn::Seeds>(by_first(2));
    LINK_MIRRORS = JobType::map::<Verbatim>("link-mirrors", &["lessons"]).reduce::<reduce::link::learn::Mirrors>(by_first(2));
    LINK_LEARN = JobType::map::<Verbatim>("link-learn", &["model"]).reduce::<reduce::link::learn::Learn>(by_first(4));
    LINK_COMPARE = JobType::map::<Verbatim>("link-compare", &["state"])
        .reduce::<reduce::link::candidates::Compare>(by_first(2));
    LINK_ROUND = JobType::map::<Verbatim>("link-round", methods::link::rounds::OUTPUTS)
        .reduce::<reduce::link::rounds::Step>(by_first(3))
        .combine::<reduce::link::rounds::AddEvidence>();
    LINK_CUTOFF = JobType::map::<Verbatim>("link-cutoff", &["cutoff"]).reduce::<reduce::link::rounds::Cutoff>(by_first(2));
    LINK_FINISH = JobType::map::<Verbatim>("link-finish", methods::link::rounds::OUTPUTS)
        .reduce::<reduce::link::rounds::Finish>(Keys { partition: 0, sort: 3 });
    [joins]
}
