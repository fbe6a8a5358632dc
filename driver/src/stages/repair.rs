//! Finding the violations, choosing what to remove, and reasoning again without it.

use std::cmp::Reverse;

use anyhow::Result;
use itertools::Itertools;
use quadmill_engine::scheduler::Context;
use quadmill_engine::wording::{count, number};
use quadmill_rdf::Quad;
use quadmill_stages::rank::TripleRank;
use quadmill_stages::reason::{self, AxiomRank};
use quadmill_stages::repair::{self, Diagnosis, DiagnosisPart, Removal, ViolatedRule, Violation, jobs};
use quadmill_stages::schema::{self, Axiom};
use quadmill_streaming::{CountsBy, Dataset, Footprint, IdMap, Job, Json, counters};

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
        let (premises, axioms, axiom_ranks) = (premises.clone(), axioms.clone(), axiom_ranks.clone());
        let knowledge = Knowledge { premises, unranked: Dataset::default(), axioms, axiom_ranks };
        let (parts, by_rule) = knowledge.violations_with_supports(step)?;
        let diagnosed = diagnose(step, &parts)?;
        step.provide(&violations, &diagnosed.violations);
        step.provide(&removed, &diagnosed.removed);
        Ok(ViolationFigures { violations: by_rule, component_rounds: diagnosed.component_rounds })
    })
}

/// What violations are sought in. The triples come either as `premises` or `unranked`.
#[derive(Default)]
pub struct Knowledge {
    pub premises: Dataset<TripleRank<'static>>,
    pub unranked: Dataset<Quad<'static>>,
    pub axioms: Dataset<Axiom<'static>>,
    pub axiom_ranks: Dataset<AxiomRank>,
}

impl Knowledge {
    /// Gives all that a diagnosis reads, and how many violations there are of each rule.
    pub fn violations_with_supports(
        &self,
        step: &mut Context,
    ) -> Result<(Dataset<DiagnosisPart<'static>>, CountsBy<ViolatedRule>)> {
        let Self { premises, unranked, axioms, axiom_ranks } = self;
        let jobs::detect::Done { mut unsolved, suspicions, fillers, counters } =
            step.run(jobs::Detect { premises, unranked, enumerations: axioms, axioms, axiom_ranks })?;
        let mut by_rule = counters.violations;
        // Few vocabularies have a constraint that needs this job, so `plan` leaves it out.
        if !suspicions.is_empty() && !fillers.is_empty() && !step.is_dry_run() {
            let confirmed = step.run(jobs::Confirm { fillers: &fillers, suspicions: &suspicions })?;
            confirmed.counters.violations.iter().for_each(|(rule, times)| by_rule.add(rule, times));
            unsolved = unsolved.and(&confirmed.unsolved);
        }
        if unsolved.is_empty() {
            return Ok((unsolved, by_rule));
        }
        let job = jobs::Supports { premises, unranked, enumerations: axioms, axioms, axiom_ranks, unsolved: &unsolved };
        Ok((step.run(job)?.supports.and(&unsolved), by_rule))
    }
}

/// The violations with their outcomes, and the asserted triples to remove.
#[derive(Default)]
pub struct Diagnosed {
    pub violations: Dataset<Json<'static, Violation>>,
    pub removed: Dataset<Removal<'static>>,
    component_rounds: u64,
}

pub fn diagnose(step: &mut Context, parts: &Dataset<DiagnosisPart>) -> Result<Diagnosed> {
    if parts.is_empty() {
        return Ok(Diagnosed::default());
    }
    let memory = parts.bytes() * Diagnosis::BYTES_PER_BYTE;
    if step.fits(memory) {
        let done = step.run(jobs::Diagnose { parts }.holding(memory))?;
        return Ok(Diagnosed { violations: done.violations, removed: done.removed, component_rounds: 0 });
    }
    let edges = step.run(jobs::Edges { parts })?.edges;
    let groups = components::find(step, &edges)?;
    let grouped = step.run(jobs::Regroup { parts, members: &groups.members })?.grouped;
    let done = step.run(jobs::DiagnoseGroups { grouped: &grouped })?;
    Ok(Diagnosed { violations: done.violations, removed: done.removed, component_rounds: groups.rounds })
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
