//! Rewriting the crawl to pivots.

use anyhow::Result;
use quadmill_methods::consolidate::{LEFT_OUT, REWRITTEN};
use quadmill_streaming::{Counters, TextTable};

use super::{Step, no_summary, nothing_else};
use crate::job::Job;
use crate::jobs;
use crate::run_dir::Dataset;
use crate::schedule::{Context, Done, Request};
use crate::settings::LinkSource;
use crate::wording::count;

pub static CONSOLIDATED: Step = Step {
    name: "consolidated",
    stage: "consolidate",
    inputs: |settings| if settings.link.apply { &["quads", "linked-identities"] } else { &["quads", "identities"] },
    outputs: &["consolidated"],
    depends_on: nothing_else,
    run: consolidated,
    summary,
};

/// What the stage `link` reads where `consolidated` will not do.
pub static QUADS_TO_LINK: Step = Step {
    name: "quads-to-link",
    stage: "link",
    inputs: |settings| match settings.link.source {
        LinkSource::File => &["quads-by-file", "identities"],
        _ => &["quads", "identities"],
    },
    outputs: &["quads-to-link"],
    depends_on: nothing_else,
    run: |step| {
        let quads = step.input(if step.settings().link.source == LinkSource::File { "quads-by-file" } else { "quads" });
        let rewritten = to_pivots(step, &quads, &step.input("identities"))?;
        step.provide("quads-to-link", rewritten);
        Ok(())
    },
    summary: no_summary,
};

pub static SAME_AS: Step = Step {
    name: "same-as",
    stage: "consolidate",
    inputs: |settings| if settings.link.apply { &["linked-identities"] } else { &["identities"] },
    outputs: &["same-as"],
    depends_on: nothing_else,
    run: same_as,
    summary: no_summary,
};

fn identities(step: &Context<'_>) -> Dataset {
    step.input(if step.settings().link.apply { "linked-identities" } else { "identities" })
}

fn consolidated(step: &mut Context<'_>) -> Result<()> {
    let rewritten = to_pivots(step, &step.input("quads"), &identities(step))?;
    step.provide("consolidated", rewritten);
    Ok(())
}

fn to_pivots(step: &mut Context<'_>, quads: &Dataset, identities: &Dataset) -> Result<Dataset> {
    // Pivots are not in the table, and each is stored once: a set has its pivot's text at least three times.
    let memory = identities.lines * TextTable::BYTES_PER_ENTRY + identities.bytes / 3;
    let done = if step.fits(memory) {
        rewrite(step, &Job::new(&jobs::CONSOLIDATE, [quads]).side("identities", identities, memory))?
    } else {
        let subjects = rewrite(step, &Job::new(&jobs::CONSOLIDATE_SUBJECTS, [identities, quads]))?;
        let inputs = [identities, &subjects.output("half-consolidated")];
        rewrite(step, &Job::new(&jobs::CONSOLIDATE_OBJECTS, inputs))?
    };
    Ok(done.output("consolidated"))
}

fn rewrite(step: &mut Context<'_>, job: &Job) -> Result<Done> {
    let done = step.submit(job)?;
    step.note(REWRITTEN, done.counters.get(REWRITTEN));
    step.note(LEFT_OUT, done.counters.get(LEFT_OUT));
    Ok(done)
}

fn same_as(step: &mut Context<'_>) -> Result<()> {
    let done = step.submit(&Job::new(&jobs::CONSOLIDATE_SAME_AS, [&identities(step)]))?;
    step.provide("same-as", done.output("same-as"));
    Ok(())
}

fn summary(figures: &Counters, _: &Request) -> Vec<String> {
    let (rewritten, left_out) =
        (count(figures.get(REWRITTEN), "term"), count(figures.get(LEFT_OUT), "owl:sameAs statement"));
    vec![format!("{rewritten} replaced by pivots, {left_out} left out")]
}
