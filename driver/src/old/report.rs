use super::prelude::*;

old_jobs! {
    REPORT_LINKS = JobType::map::<map::report::Ties>("report-links", &["findings"]).reduce::<reduce::report::ToSets>(by_first(2));
    REPORT_FINDINGS = JobType::map::<map::report::Findings>("report-findings", &["rows"])
        .reduce::<reduce::report::Complete>(by_first(6));
    REPORT_SECTIONS = JobType::map::<map::report::Best>("report-sections", &["sections"])
        .reduce::<reduce::report::Sections>(Keys::GATHER);
    REPORT = JobType::map::<map::report::Labels>("report", &["report"]).reduce::<reduce::report::Finish>(Keys { partition: 0, sort: 3 });
    [joins]
}
