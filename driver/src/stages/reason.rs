//! The ranked closure.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::Result;
use quadmill_engine::wording::{count, number};
use quadmill_stages::rank::Rank;
use quadmill_stages::reason::{self, Params};
use quadmill_streaming::old::{Counters, IdMap, JobType};
use serde_json::json;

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

fn summary(figures: &Counters, _: &Request) -> Vec<String> {
    let (all, inferred) = (figures.get("triples"), figures.get(reason::INFERRED));
    vec![format!(
        "{}: {} asserted, {} inferred",
        count(all, "triple"),
        number(all.saturating_sub(inferred)),
        number(inferred)
    )]
}

quadmill_streaming::counters! {
    struct PremiseFigures { blacklisted_statements }
}

/// The asserted triples with the ranks that count in reasoning.
fn premises(mut declare: super::Declaration) -> super::Step {
    use quadmill_stages::{ingest, rank};
    let premises = declare.write(reason::PREMISES);
    let blacklist = declare.setting(|request| request.settings.reason.blacklist.clone());
    if blacklist.is_empty() {
        let triple_ranks = declare.read(rank::TRIPLE_RANKS);
        return declare.run(move |step| {
            step.provide(&premises, &triple_ranks);
            Ok(())
        });
    }
    let voting = rank::Voting { level: declare.setting(|request| request.settings.rank.level), blacklist };
    let (quads, ranks) = (declare.read(ingest::QUADS), declare.read(rank::RANKS));
    declare.run_with_summary(premises_summary, move |step| {
        let done = super::rank::vote(step, &voting, &quads, &ranks)?;
        step.provide(&premises, &done.triple_ranks);
        Ok(PremiseFigures { blacklisted_statements: done.counters.blacklisted_statements })
    })
}

fn premises_summary(figures: &PremiseFigures, _: &Request) -> Vec<String> {
    vec![match figures.blacklisted_statements {
        0 => "warning: reason.blacklist matches no source".to_owned(),
        ignored => format!("{} of blacklisted sources left out", count(ignored, "statement")),
    }]
}

pub const STEPS: super::Steps = &[
    ("premises", premises),
    ("axiom-ranks", |declare| step(declare, &AXIOM_RANKS)),
    ("closure", |declare| crate::old::step(declare, &CLOSURE)),
];
