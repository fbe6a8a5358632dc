//! The reasons to merge that the schema gives, and the values that are void.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::Result;
use quadmill_engine::wording::count;
use quadmill_stages::identity::Rule;
use quadmill_stages::identity::claims::Params;
use quadmill_streaming::old::{Counters, IdMap};
use serde_json::json;

use super::grounds;
use crate::settings::Settings;

const OUTPUTS: &[&str] = quadmill_stages::identity::claims::OUTPUTS;

pub static CLAIMS: Step = Step {
    name: "claims",
    stage: "identity",
    inputs: |settings| if is_same_as_alone(settings) { &["quads", "property-axioms"] } else { &["quads", "axioms"] },
    outputs: OUTPUTS,
    depends_on: |request| json!(params(&request.settings)),
    run: claims,
    summary: no_summary,
};

pub static VOIDS: Step = Step {
    name: "voids",
    stage: "identity",
    inputs: |_| &["quads", "cases", "suspects"],
    outputs: &["void-values", "void-groups"],
    depends_on: nothing_else,
    run: voids,
    summary,
};

fn params(settings: &Settings) -> Params {
    let identity = &settings.identity;
    let min_void_holders = identity.detect_void_values.then_some(identity.min_void_holders);
    Params { grounds: grounds(settings), void_values: identity.void_values.clone(), min_void_holders }
}

fn is_same_as_alone(settings: &Settings) -> bool {
    settings.identity.rules.iter().all(|&rule| rule == Rule::SameAs)
}

fn claims(step: &mut Context<'_>) -> Result<()> {
    let axioms = step.input(if is_same_as_alone(step.settings()) { "property-axioms" } else { "axioms" });
    let job =
        Job::new(&jobs::IDENTITY_CLAIMS, [&step.input("quads").and(axioms.clone())]).params(params(step.settings()));
    let done = (axioms.lines > 0).then(|| step.submit(&with_axioms(job, &axioms))).transpose()?;
    OUTPUTS.iter().for_each(|name| step.provide(name, done.as_ref().map(|done| done.output(name)).unwrap_or_default()));
    Ok(())
}

fn voids(step: &mut Context<'_>) -> Result<()> {
    let (mut cases, suspects) = (step.input("cases"), step.input("suspects"));
    let has_values = !is_same_as_alone(step.settings());
    if has_values && suspects.lines > 0 {
        let job =
            Job::new(&jobs::IDENTITY_PROFILES, [&suspects, &step.input("quads")]).params(grounds(step.settings()));
        let memory = suspects.lines * IdMap::<()>::BYTES_PER_ENTRY;
        let job = if step.fits(memory) { job.side("suspects", &suspects, memory) } else { job };
        cases = cases.and(step.submit(&job)?.output("cases"));
    }
    let (mut values, mut groups) = (Dataset::default(), Dataset::default());
    if has_values && cases.lines > 0 {
        let done =
            step.submit(&Job::new(&jobs::IDENTITY_VOIDS, [&cases]).params(step.settings().identity.min_void_holders))?;
        (values, groups) = (done.output("void-values"), done.output("void-groups"));
    }
    step.note("void-values", values.lines);
    step.provide("void-values", values);
    step.provide("void-groups", groups);
    Ok(())
}

fn summary(figures: &Counters, _: &Request) -> Vec<String> {
    match figures.get("void-values") {
        0 => vec![],
        values => vec![format!("{} that would have merged, left out", count(values, "void value"))],
    }
}
