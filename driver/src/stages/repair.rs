//! Finding the violations, choosing what to remove, and reasoning again without it.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::Result;
use quadmill_engine::wording::{count, number};
use quadmill_stages::reason::{self, ASSERTED_LOST};
use quadmill_stages::repair::{Diagnosis, VIOLATIONS_OF};
use quadmill_streaming::old::{Counters, IdMap};
use serde_json::json;

use super::reason::{all_premises, closing, with_rules};

/// The most triples in a violation.
const MOST_PARTIES: u64 = 4;

/// It sees the whole closure, whatever is pruned from the output: a pruned triple follows again from what stays.
pub static VIOLATIONS: Step = Step {
    name: "violations",
    stage: "repair",
    inputs: |_| &["premises", "axioms", "axiom-ranks"],
    outputs: &["violations", "removed"],
    depends_on: nothing_else,
    run: violations,
    summary: violations_summary,
};

pub static REPAIRED: Step = Step {
    name: "repaired",
    stage: "repair",
    inputs: |settings| match settings.reason.top_k {
        0 => &["premises", "axioms", "axiom-ranks", "removed"],
        _ => &["premises", "axioms", "axiom-ranks", "removed", "cutoff"],
    },
    outputs: &["repaired", "diagnosis"],
    depends_on: |request| json!(request.settings.reason),
    run: repaired,
    summary: repaired_summary,
};

fn violations(step: &mut Context<'_>) -> Result<()> {
    let (premises, conflicts) = (all_premises(step), conflicts(step)?);
    let (mut violations, mut removed) = (Dataset::default(), Dataset::default());
    if conflicts.lines > 0 {
        let job = with_rules(step, join::job(step, &jobs::REPAIR_SUPPORTS, (&conflicts, MOST_PARTIES), [&premises]));
        let knots = step.submit(&job)?.output("supports").and(conflicts);
        let done = diagnose(step, &knots)?;
        (violations, removed) = (done.output("violations"), done.output("removed"));
    }
    step.provide("violations", violations);
    step.provide("removed", removed);
    Ok(())
}

fn conflicts(step: &mut Context<'_>) -> Result<Dataset> {
    let detected = step.submit(&with_rules(step, Job::new(&jobs::REPAIR_DETECT, [&all_premises(step)])))?;
    step.note_all(&detected.counters);
    let (suspicions, fillers) = (detected.output("suspicions"), detected.output("fillers"));
    // Few vocabularies have a constraint that needs this job, so `plan` leaves it out.
    if suspicions.lines == 0 || fillers.lines == 0 || step.is_rehearsal() {
        return Ok(detected.output("conflicts"));
    }
    let confirmed = step.submit(&Job::new(&jobs::REPAIR_CONFIRM, [&fillers, &suspicions]))?;
    step.note_all(&confirmed.counters);
    Ok(detected.output("conflicts").and(confirmed.output("conflicts")))
}

/// Violations that share neither a triple nor a support cannot solve each other, so reducers can take them apart.
fn diagnose(step: &mut Context<'_>, knots: &Dataset) -> Result<Done> {
    let memory = knots.bytes * Diagnosis::BYTES_PER_BYTE;
    if step.fits(memory) {
        return step.submit(&Job::new(&jobs::REPAIR_DIAGNOSE, [knots]).holding(memory));
    }
    let ties = step.submit(&Job::new(&jobs::REPAIR_TIES, [knots]))?.output("edges");
    let members = components::find(step, ties)?;
    let grouped = step.submit(&join::job(step, &jobs::REPAIR_GROUP, (&members, 1), [knots]))?.output("knots");
    step.submit(&Job::new(&jobs::REPAIR_DIAGNOSE_GROUPS, [&grouped]))
}

fn repaired(step: &mut Context<'_>) -> Result<()> {
    let (premises, removed) = (all_premises(step), step.input("removed"));
    if let Some(closure) = step.if_there("closure").filter(|_| removed.lines == 0) {
        step.provide("repaired", closure);
        step.provide("diagnosis", Dataset::default());
        return Ok(());
    }
    let memory = removed.lines * IdMap::<()>::BYTES_PER_ENTRY;
    let mut job = if step.fits(memory) {
        closing(step, &jobs::REPAIR, [&premises]).side(reason::REMOVED, &removed, memory)
    } else {
        let sifted = step.submit(&with_rules(step, join::by_key(&jobs::REPAIR_SIFT, &removed, [&premises])))?;
        closing(step, &jobs::REPAIR, [&sifted.output("staying"), &sifted.output("going")])
    };
    if step.settings().reason.top_k > 0 {
        job = job.side(reason::CUTOFF, &step.input("cutoff"), 0);
    }
    let done = step.submit(&job)?;
    step.note("lost", done.output("diagnosis").lines);
    step.note(ASSERTED_LOST, done.counters.get(ASSERTED_LOST));
    step.provide("repaired", done.output("repaired"));
    step.provide("diagnosis", done.output("diagnosis"));
    Ok(())
}

fn violations_summary(figures: &Counters, _: &Request) -> Vec<String> {
    let by_rule = figures.iter().filter_map(|(name, _)| Some((figures.get(name), name.strip_prefix(VIOLATIONS_OF)?)));
    let mut by_rule: Vec<_> = by_rule.collect();
    by_rule.sort_by_key(|&(times, _)| std::cmp::Reverse(times));
    let each: Vec<_> = by_rule.iter().map(|(times, rule)| format!("{} {rule}", number(*times))).collect();
    vec![match by_rule.iter().map(|(times, _)| times).sum() {
        0 => "no violation".to_owned(),
        all => format!("{}: {}", count(all, "violation"), each.join(", ")),
    }]
}

fn repaired_summary(figures: &Counters, _: &Request) -> Vec<String> {
    let (lost, asserted) = (figures.get("lost"), figures.get(ASSERTED_LOST));
    let line = format!(
        "removed {} and {} inferred",
        count(asserted, "asserted triple"),
        number(lost.saturating_sub(asserted))
    );
    Vec::from_iter((lost > 0).then_some(line))
}

pub const STEPS: super::Steps = &[
    ("violations", |declare| step(declare, &VIOLATIONS)),
    ("repaired", |declare| crate::old::step(declare, &REPAIRED)),
];
