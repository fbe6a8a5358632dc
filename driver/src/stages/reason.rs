//! The ranked closure.

use anyhow::Result;
use quadmill_engine::run_dir::Dataset;
use quadmill_engine::submission::Job;
use quadmill_engine::wording::{count, number};
use quadmill_stages::rank::{Rank, Voting};
use quadmill_stages::reason::{self, Params, Rules};
use quadmill_streaming::{Counters, IdMap, JobType};
use serde_json::json;

use super::{Step, no_summary, nothing_else, rank};
use crate::jobs;
use crate::schedule::{Context, Request};

/// The asserted triples with the ranks that count in reasoning.
pub static PREMISES: Step = Step {
    name: "premises",
    stage: "reason",
    inputs: |settings| if settings.reason.blacklist.is_empty() { &["triple-ranks"] } else { &["quads", "ranks"] },
    outputs: &["premises"],
    depends_on: |request| json!(request.settings.reason.blacklist),
    run: premises,
    summary: premises_summary,
};

pub static AXIOM_RANKS: Step = Step {
    name: "axiom-ranks",
    stage: "reason",
    inputs: |_| &["premises", "axioms"],
    outputs: &["axiom-ranks"],
    depends_on: nothing_else,
    run: axiom_ranks,
    summary: no_summary,
};

pub static CLOSURE: Step = Step {
    name: "closure",
    stage: "reason",
    inputs: |_| &["premises", "axioms", "axiom-ranks"],
    outputs: &["closure", "cutoff"],
    depends_on: |request| json!(request.settings.reason),
    run: closure,
    summary,
};

fn premises(step: &mut Context<'_>) -> Result<()> {
    let settings = step.settings();
    let premises = if settings.reason.blacklist.is_empty() {
        step.input("triple-ranks")
    } else {
        let voting = Voting { level: settings.rank.level, blacklist: settings.reason.blacklist.clone() };
        let job = rank::on_ranked_quads(step, &jobs::RANK_TRIPLES, &[], 0)?.params(voting);
        let done = step.submit(&job)?;
        step.note(Voting::IGNORED, done.counters.get(Voting::IGNORED));
        done.output("triple-ranks")
    };
    step.provide("premises", premises);
    Ok(())
}

fn axiom_ranks(step: &mut Context<'_>) -> Result<()> {
    let (axioms, mut ranks) = (step.input("axioms"), Dataset::default());
    if axioms.lines > 0 {
        let job = Job::new(&jobs::REASON_AXIOMS, [&step.input("premises")]).side(reason::AXIOMS, &axioms, axioms.bytes);
        ranks = step.submit(&job)?.output("axiom-ranks");
    }
    step.provide("axiom-ranks", ranks);
    Ok(())
}

/// The lines that hold premises: asserted triples, and the enumerations among the axioms.
pub fn all_premises(step: &Context<'_>) -> Dataset {
    step.input("premises").and(step.input("axioms"))
}

/// Gives a job the rules. They are always a side file: a join would take a round for each level of the deepest hierarchy.
pub fn with_axioms(job: Job, axioms: &Dataset) -> Job {
    job.side(reason::AXIOMS, axioms, Rules::memory(axioms.lines, axioms.bytes))
}

/// Gives a job the rules with their ranks.
pub fn with_rules(step: &Context<'_>, job: Job) -> Job {
    let ranks = step.input("axiom-ranks");
    with_axioms(job, &step.input("axioms")).side(
        reason::AXIOM_RANKS,
        &ranks,
        ranks.lines * IdMap::<Rank>::BYTES_PER_ENTRY,
    )
}

/// A job that writes the closure of `inputs`.
pub fn closing<'a>(step: &Context<'_>, kind: &'static JobType, inputs: impl IntoIterator<Item = &'a Dataset>) -> Job {
    with_rules(step, Job::new(kind, inputs)).params(Params { min_rank: step.settings().reason.min_rank })
}

fn closure(step: &mut Context<'_>) -> Result<()> {
    let job = closing(step, &jobs::REASON, [&all_premises(step)]);
    let (mut done, mut cutoff) = (step.submit(&job)?, Dataset::default());
    if let k @ 1.. = step.settings().reason.top_k {
        done = step.submit(&Job::new(&jobs::REASON_TOP, [&done.output("closure")]).params(k))?;
        cutoff = done.output("cutoff");
    }
    step.note("triples", done.output("closure").lines);
    step.note(reason::INFERRED, done.counters.get(reason::INFERRED));
    step.provide("closure", done.output("closure"));
    step.provide("cutoff", cutoff);
    Ok(())
}

fn premises_summary(figures: &Counters, request: &Request) -> Vec<String> {
    match figures.get(Voting::IGNORED) {
        _ if request.settings.reason.blacklist.is_empty() => vec![],
        0 => vec!["warning: reason.blacklist matches no source".to_owned()],
        ignored => vec![format!("{} of blacklisted sources left out", count(ignored, "statement"))],
    }
}

fn summary(figures: &Counters, _: &Request) -> Vec<String> {
    let (all, inferred) = (figures.get("triples"), figures.get(reason::INFERRED));
    vec![format!(
        "{}: {} asserted, {} inferred",
        count(all, "triple"),
        number(all.saturating_sub(inferred)),
        number(inferred)
    )]
}
