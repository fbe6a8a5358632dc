//! Scoring what pairs of entities have in common.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::Result;
use quadmill_engine::wording::{count, number};
use quadmill_stages::concur::{LIMIT, TUPLES, WEIGHTS};
use quadmill_streaming::old::{Counters, IdMap};
use serde_json::json;

pub static CONCURRENCE: Step = Step {
    name: "concurrence",
    stage: "concur",
    inputs: |_| &["consolidated"],
    outputs: &["concurrence"],
    depends_on: |request| json!(request.settings.concur),
    run: concurrence,
    summary,
};

fn concurrence(step: &mut Context<'_>) -> Result<()> {
    let limits = step.settings().concur;
    let found = step.submit(&Job::new(&jobs::CONCUR_CLASSES, [&step.input("consolidated")]).params(limits))?;
    let weighed = step.submit(&Job::new(&jobs::CONCUR_WEIGHTS, [&found.output("counts")]).params(limits))?;
    let (weights, limit) = (weighed.output("weights"), weighed.counters.get(LIMIT));
    let job = Job::new(&jobs::CONCUR, [&found.output("classes")]).params(limit);
    let pairs =
        step.submit(&job.side(WEIGHTS, &weights, weights.lines * IdMap::<f64>::BYTES_PER_ENTRY))?.output("concurrence");
    step.note("pairs", pairs.lines);
    step.note(TUPLES, weighed.counters.get(TUPLES));
    step.note(LIMIT, limit);
    step.provide("concurrence", pairs);
    Ok(())
}

fn summary(figures: &Counters, _: &Request) -> Vec<String> {
    let (pairs, tuples) = (count(figures.get("pairs"), "pair"), count(figures.get(TUPLES), "tuple"));
    vec![format!("{pairs} from {tuples}, in classes of up to {}", number(figures.get(LIMIT)))]
}

pub const STEPS: super::Steps = &[("concurrence", |declare| step(declare, &CONCURRENCE))];
