//! Rewriting the crawl to pivots.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::Result;
use quadmill_engine::wording::count;
use quadmill_stages::consolidate::{LEFT_OUT, PIVOT_BYTES, REWRITTEN, Slice};
use quadmill_stages::link::Source;
use quadmill_streaming::old::{Counters, TextTable};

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
        Source::File => &["quads-by-file", "identities"],
        _ => &["quads", "identities"],
    },
    outputs: &["quads-to-link"],
    depends_on: nothing_else,
    run: |step| {
        let quads = step.input(if step.settings().link.source == Source::File { "quads-by-file" } else { "quads" });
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
    let table = Table::of(step, identities)?;
    let Some(of) = step.slices(|slices| table.memory(slices)) else {
        let subjects = rewrite(step, &Job::new(&jobs::CONSOLIDATE_SUBJECTS, [&table.identities, quads]))?;
        let inputs = [&table.identities, &subjects.output("half-consolidated")];
        return Ok(rewrite(step, &Job::new(&jobs::CONSOLIDATE_OBJECTS, inputs))?.output("consolidated"));
    };
    let mut quads = quads.clone();
    for number in (0..of.get()).rev() {
        let kind = if number > 0 { &jobs::CONSOLIDATE_SLICE } else { &jobs::CONSOLIDATE };
        let job = Job::new(kind, [&quads]).side("identities", &table.identities, table.memory(of.get()));
        let done = rewrite(step, &job.params((of.get() > 1).then_some(Slice { number, of })))?;
        step.discard(&std::mem::replace(&mut quads, done.output(kind.outputs[0])))?;
    }
    Ok(quads)
}

/// The identities to apply.
struct Table {
    identities: Dataset,
    /// The text of the pivots, each taken once.
    pivot_bytes: u64,
}

impl Table {
    /// Sifts and measures the identities only if a guess says that they do not fit.
    fn of(step: &mut Context<'_>, identities: &Dataset) -> Result<Self> {
        // A set has its pivot's text at least three times.
        let guess = Self { identities: identities.clone(), pivot_bytes: identities.bytes / 3 };
        if step.fits(guess.memory(1)) {
            return Ok(guess);
        }
        let done = step.submit(&Job::new(&jobs::CONSOLIDATE_TABLE, [identities]))?;
        Ok(Self { identities: done.output("replaced"), pivot_bytes: done.counters.get(PIVOT_BYTES) })
    }

    /// What one slice takes. The pivot of a large set is in every slice.
    fn memory(&self, slices: u32) -> u64 {
        let (lines, bytes) = (self.identities.lines / u64::from(slices), self.identities.bytes / u64::from(slices));
        lines * TextTable::BYTES_PER_ENTRY + self.pivot_bytes.min(bytes / 2)
    }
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

pub const STEPS: super::Steps = &[
    ("consolidated", |declare| step(declare, &CONSOLIDATED)),
    ("same-as", |declare| crate::old::step(declare, &SAME_AS)),
];

pub fn quads_to_link(declare: super::Declaration) -> super::Step {
    step(declare, &QUADS_TO_LINK)
}
