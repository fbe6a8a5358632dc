use super::prelude::*;

old_jobs! {
    CONCUR_CLASSES = JobType::map::<map::concur::Members>("concur-classes", methods::concur::CLASS_OUTPUTS)
        .reduce::<reduce::concur::Classes>(by_first(6));
    CONCUR_WEIGHTS = JobType::map::<Verbatim>("concur-weights", &["weights"])
        .reduce::<reduce::concur::Weigh>(Keys::GATHER);
    CONCUR = JobType::map::<map::concur::Tuples>("concur", &["concurrence"])
        .reduce::<reduce::concur::Aggregate>(Keys { partition: 2, sort: 3 });
    [joins]
}
