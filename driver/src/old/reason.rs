use super::prelude::*;

old_jobs! {
    REASON_AXIOMS = JobType::map::<map::reason::AxiomRanks>("reason-axioms", &["axiom-ranks"]);
    REASON = JobType::map::<map::reason::Derive>("reason", &["closure"])
        .reduce::<reduce::reason::Strongest>(by_first(4));
    REASON_TOP = JobType::map::<map::reason::Contenders>("reason-top", reduce::reason::TOP_OUTPUTS)
        .reduce::<reduce::reason::Top>(by_first(5));
    [joins]
}
