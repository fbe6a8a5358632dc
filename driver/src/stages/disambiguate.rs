//! From `identity-sets` to the `identities` that later stages use, by splitting the sets that contradict themselves.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::Result;
use quadmill_engine::wording::count;
use quadmill_stages::disambiguate::{DISSOLVED, PARTS, Params};
use quadmill_stages::identity::Pivot;
use quadmill_streaming::old::Counters;
use serde_json::json;

use super::identity::sets;

/// About the most memory that a member takes while its set is rebuilt.
const BYTES_PER_MEMBER: u64 = 300;

pub static IDENTITIES: Step = Step {
    name: "identities",
    stage: "disambiguate",
    inputs: |settings| match (settings.disambiguate.enabled, settings.identity.pivot) {
        (false, _) => &["identity-sets"],
        (true, Pivot::Rank) => &["identity-sets", "quads", "axioms", "evidence", "ranks"],
        (true, Pivot::Stable) => &["identity-sets", "quads", "axioms", "evidence", "former-members"],
        (true, _) => &["identity-sets", "quads", "axioms", "evidence"],
    },
    outputs: &["identities", "splits"],
    depends_on: |request| json!(request.settings.disambiguate),
    run: identities,
    summary,
};

fn identities(step: &mut Context<'_>) -> Result<()> {
    let (mut identities, mut splits) = (step.input("identity-sets"), Dataset::default());
    let is_due = step.settings().disambiguate.enabled && identities.lines > 0;
    let suspect_sets = if is_due { suspect(step, &identities)? } else { Dataset::default() };
    if suspect_sets.lines > 0 {
        let sifted = step.submit(&join::job(step, &jobs::DISAMBIGUATE_SIFT, (&suspect_sets, 1), [&identities]))?;
        let suspects = sifted.output("suspect");
        let job = Job::new(&jobs::DISAMBIGUATE_SPLIT, [&suspects, &traits(step, &suspects, true)?]);
        let memory = (suspects.lines * BYTES_PER_MEMBER).min(step.table_budget());
        let done = step.submit(&with_rules(step, job.params(params(step, true)).holding(memory)))?;
        splits = done.output("splits");
        if splits.lines > 0 {
            identities =
                sifted.output("sound").and(sets::with_pivots(step, &done.output("members"))?.output("identity-sets"));
        }
        step.note("splits", splits.lines);
        step.note(PARTS, done.counters.get(PARTS));
        step.note(DISSOLVED, done.counters.get(DISSOLVED));
    }
    step.provide("identities", identities);
    step.provide("splits", splits);
    Ok(())
}

fn with_rules(step: &Context<'_>, job: Job) -> Job {
    with_axioms(job, &step.input("axioms"))
}

fn params(step: &Context<'_>, in_full: bool) -> Params {
    Params {
        in_full,
        max_set: step.settings().disambiguate.max_set,
        blacklist: step.settings().reason.blacklist.clone(),
    }
}

/// The sets that may hold a contradiction. They are few, and only for them is all else fetched.
fn suspect(step: &mut Context<'_>, sets: &Dataset) -> Result<Dataset> {
    let traits = traits(step, sets, false)?;
    if traits.lines == 0 {
        return Ok(traits);
    }
    let job = with_rules(step, Job::new(&jobs::DISAMBIGUATE_SUSPECT, [&traits]));
    Ok(step.submit(&job)?.output("suspect-sets"))
}

fn traits(step: &mut Context<'_>, members: &Dataset, in_full: bool) -> Result<Dataset> {
    let (statements, evidence) =
        (step.input("quads").and(step.input("axioms")), in_full.then(|| step.input("evidence")));
    let job = join::job(step, &jobs::DISAMBIGUATE_TRAITS, (members, 1), [&statements].into_iter().chain(&evidence));
    let done = step.submit(&with_rules(step, job.params(params(step, in_full))))?;
    let (traits, pending) = (done.output("traits"), done.output("pending"));
    if pending.lines == 0 {
        return Ok(traits);
    }
    let job = join::job(step, &jobs::DISAMBIGUATE_NEIGHBOURS, (&step.input("identity-sets"), 1), [&pending]);
    Ok(traits.and(step.submit(&job)?.output("traits")))
}

fn summary(figures: &Counters, request: &Request) -> Vec<String> {
    let mut lines = match figures.get("splits") {
        _ if !request.settings.disambiguate.enabled => vec![],
        0 => vec!["no set contradicts itself".to_owned()],
        sets => vec![format!("{} split into {}", count(sets, "set"), count(figures.get(PARTS), "part"))],
    };
    if let sets @ 1.. = figures.get(DISSOLVED) {
        lines.push(format!("warning: {} past disambiguate.max_set dissolved", count(sets, "set")));
    }
    lines
}

pub const STEPS: super::Steps = &[("identities", |declare| step(declare, &IDENTITIES))];
