use super::prelude::*;

old_jobs! {
    REPAIR_DETECT = JobType::map::<map::repair::Clues>("repair-detect", methods::repair::DETECT_OUTPUTS)
        .reduce::<reduce::repair::Detect>(by_first(4));
    REPAIR_CONFIRM = JobType::map::<Verbatim>("repair-confirm", &["conflicts"])
        .reduce::<reduce::repair::Confirm>(by_first(2));
    REPAIR_DIAGNOSE = JobType::map::<Verbatim>("repair-diagnose", methods::repair::DIAGNOSE_OUTPUTS)
        .reduce::<reduce::repair::Diagnose>(Keys::GATHER);
    REPAIR_TIES = JobType::map::<map::repair::Ties>("repair-ties", &["edges"]);
    REPAIR_DIAGNOSE_GROUPS = JobType::map::<Verbatim>("repair-diagnose-groups", methods::repair::DIAGNOSE_OUTPUTS)
        .reduce::<reduce::repair::Diagnose>(by_first(1));
    REPAIR = JobType::map::<map::reason::Derive>("repair", &["repaired", "diagnosis"])
        .reduce::<reduce::reason::Strongest>(by_first(4));
    [joins]
    REPAIR_SUPPORTS = map::repair::Supports, "repair-supports", &["supports"];
    REPAIR_GROUP = map::old::Regroup, "repair-group", &["knots"];
    REPAIR_SIFT = map::repair::Sift, "repair-sift", &["staying", "going"];
}
