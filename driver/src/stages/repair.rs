//! Finding the violations, choosing what to remove, and reasoning again without it.

use std::cmp::Reverse;

use anyhow::Result;
use itertools::Itertools;
use quadmill_engine::scheduler::Context;
use quadmill_engine::wording::{count, number};
use quadmill_stages::repair::{self, ConflictPart, Diagnosis, ViolatedRule, Violation, jobs};
use quadmill_stages::{reason, schema};
use quadmill_streaming::{CountsBy, Dataset, Footprint, Id, IdMap, Job, Json, counters};

use super::{Declaration, Request, Step, Steps, components};

pub const STEPS: Steps = &[("violations", violations), ("repaired", repaired)];

counters! {
    struct ViolationFigures { violations: CountsBy<ViolatedRule>, component_rounds }
    struct RepairFigures { lost, asserted_lost }
}

/// It sees the whole closure, whatever is pruned from the output: a pruned triple follows again from what stays.
fn violations(mut declare: Declaration) -> Step {
    declare.changed_in(1);
    let (premises, axioms) = (declare.read(reason::PREMISES), declare.read(schema::AXIOMS));
    let axiom_ranks = declare.read(reason::AXIOM_RANKS);
    let (violations, removed) = (declare.write(repair::VIOLATIONS), declare.write(repair::REMOVED));
    declare.run_with_summary(violations_summary, move |step| {
        let (premises, enumerations, axioms, axiom_ranks) = (&*premises, &*axioms, &*axioms, &*axiom_ranks);
        let jobs::detect::Done { mut conflicts, suspicions, fillers, counters } =
            step.run(jobs::Detect { premises, enumerations, axioms, axiom_ranks })?;
        let mut figures = ViolationFigures { violations: counters.violations, component_rounds: 0 };
        // Few vocabularies have a constraint that needs this job, so `plan` leaves it out.
        if !suspicions.is_empty() && !fillers.is_empty() && !step.is_dry_run() {
            let confirmed = step.run(jobs::Confirm { fillers: &fillers, suspicions: &suspicions })?;
            confirmed.counters.violations.iter().for_each(|(rule, times)| figures.violations.add(rule, times));
            conflicts = conflicts.and(&confirmed.conflicts);
        }
        if !conflicts.is_empty() {
            let found =
                step.run(jobs::Supports { premises, enumerations, axioms, axiom_ranks, conflicts: &conflicts })?;
            let (solved, supports) = diagnose(step, &found.supports.and(&conflicts), &mut figures)?;
            step.provide(&violations, &solved);
            step.provide(&removed, &supports);
        }
        step.provide_rest_empty();
        Ok(figures)
    })
}

/// Gives the violations with their outcomes, and the asserted triples to remove.
fn diagnose(
    step: &mut Context,
    parts: &Dataset<ConflictPart>,
    figures: &mut ViolationFigures,
) -> Result<(Dataset<Json<'static, Violation>>, Dataset<Id>)> {
    let memory = parts.bytes() * Diagnosis::BYTES_PER_BYTE;
    if step.fits(memory) {
        let done = step.run(jobs::Diagnose { parts }.holding(memory))?;
        return Ok((done.violations, done.removed));
    }
    let edges = step.run(jobs::Edges { parts })?.edges;
    let groups = components::find(step, &edges)?;
    figures.component_rounds = groups.rounds;
    let grouped = step.run(jobs::Regroup { parts, members: &groups.members })?.grouped;
    let done = step.run(jobs::DiagnoseGroups { grouped: &grouped })?;
    Ok((done.violations, done.removed))
}

fn repaired(mut declare: Declaration) -> Step {
    let (min_rank, top_k) = declare.setting(|it| (it.settings.reason.min_rank, it.settings.reason.top_k));
    let (premises, axioms) = (declare.read(reason::PREMISES), declare.read(schema::AXIOMS));
    let (axiom_ranks, removed) = (declare.read(reason::AXIOM_RANKS), declare.read(repair::REMOVED));
    let cutoff = (top_k > 0).then(|| declare.read(reason::CUTOFF));
    let (repaired, diagnosis) = (declare.write(repair::REPAIRED), declare.write(repair::DIAGNOSIS));
    declare.run_with_summary(repaired_summary, move |step| {
        if let Some(closure) = step.if_there(reason::CLOSURE).filter(|_| removed.is_empty()) {
            step.provide(&repaired, &closure);
            step.provide_rest_empty();
            return Ok(RepairFigures::default());
        }
        let (premises, enumerations, axioms, axiom_ranks) = (&*premises, &*axioms, &*axioms, &*axiom_ranks);
        let (removed, cutoff, staying, going) =
            (&*removed, cutoff.as_deref(), &Dataset::default(), &Dataset::default());
        let job =
            jobs::Reclose { min_rank, premises, enumerations, staying, going, axioms, axiom_ranks, removed, cutoff };
        let done = if step.fits(IdMap::<()>::memory_for(removed)) {
            step.run(job)?
        } else {
            let jobs::sift::Done { staying, going, .. } =
                &step.run(jobs::Sift { premises, enumerations, axioms, axiom_ranks, removed })?;
            let (premises, enumerations, removed) = &Default::default();
            step.run(jobs::Reclose { premises, enumerations, staying, going, removed, ..job })?
        };
        step.provide(&repaired, &done.repaired);
        step.provide(&diagnosis, &done.diagnosis);
        Ok(RepairFigures { lost: done.diagnosis.lines(), asserted_lost: done.counters.asserted_lost })
    })
}

fn violations_summary(figures: &ViolationFigures, _: &Request) -> Vec<String> {
    let by_rule = figures.violations.iter().map(|(ViolatedRule(rule), times)| (Reverse(times), rule.name()));
    let each = by_rule.sorted().map(|(Reverse(times), rule)| format!("{} {rule}", number(times))).join(", ");
    vec![match figures.violations.iter().map(|(_, times)| times).sum() {
        0 => "no violation".to_owned(),
        all => format!("{}: {each}", count(all, "violation")),
    }]
}

fn repaired_summary(&RepairFigures { lost, asserted_lost }: &RepairFigures, _: &Request) -> Vec<String> {
    let (asserted, inferred) = (count(asserted_lost, "asserted triple"), number(lost.saturating_sub(asserted_lost)));
    Vec::from_iter((lost > 0).then(|| format!("removed {asserted} and {inferred} inferred")))
}
