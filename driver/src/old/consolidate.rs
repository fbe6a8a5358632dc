use super::prelude::*;

old_jobs! {
    CONSOLIDATE = JobType::map::<map::consolidate::Consolidate>("consolidate", &["consolidated"]);
    CONSOLIDATE_TABLE = JobType::map::<map::consolidate::Replaced>("consolidate-table", &["replaced"]);
    CONSOLIDATE_SLICE = JobType::map::<map::consolidate::Consolidate>("consolidate-slice", &["half-consolidated"]);
    CONSOLIDATE_SUBJECTS = join::<map::consolidate::Replace<false>>("consolidate-subjects", &["half-consolidated"]);
    CONSOLIDATE_OBJECTS = join::<map::consolidate::Replace<true>>("consolidate-objects", &["consolidated"]);
    CONSOLIDATE_SAME_AS = JobType::map::<map::consolidate::SameAs>("consolidate-same-as", &["same-as"]);
    [joins]
}
