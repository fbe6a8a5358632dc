//! Choosing the pivot of each set.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::{Context as _, Result};
use quadmill_engine::wording::{count, number};
use quadmill_stages::identity::{self, Pivot};
use quadmill_streaming::old::{Counters, Id, IdMap, JobType};
use serde_json::json;

pub static SETS: Step = Step {
    name: "identity-sets",
    stage: "identity",
    inputs: |settings| match settings.identity.pivot {
        Pivot::Rank => &["quads", "members", "ranks"],
        Pivot::Stable => &["quads", "members", "former-members"],
        _ => &["quads", "members"],
    },
    outputs: &["identity-sets"],
    depends_on: |request| json!(request.settings.identity.pivot),
    run: sets,
    summary,
};

/// The sets of the previous run, whose pivots are to stay.
pub static FORMER_MEMBERS: Step = Step {
    name: "former-members",
    stage: "identity",
    inputs: |_| &[],
    outputs: &["former-members"],
    depends_on: |request| json!(request.lineage),
    run: former_members,
    summary: no_summary,
};

fn former_members(step: &mut Context<'_>) -> Result<()> {
    let mut members = Dataset::default();
    if let Some(previous) = &step.request().previous {
        let lacking = || format!("to keep its pivots, {} needs identities or same-as", previous.root.display());
        let of = |step: &mut quadmill_engine::scheduler::Context<'_>, name| {
            step.of_previous(quadmill_streaming::DatasetName::<()>::new(name))
        };
        let name = crate::request::with_pivots(previous).with_context(lacking)?;
        let stored = untyped(&step.typed(|step| of(step, name))?.unwrap_or_default());
        members = step.submit(&Job::new(&jobs::IDENTITY_PREVIOUS, [&stored]))?.output("former-members");
    }
    step.provide("former-members", members);
    Ok(())
}

fn sets(step: &mut Context<'_>) -> Result<()> {
    let members = step.input("members");
    let done = with_pivots(step, &members)?;
    step.note("members", members.lines);
    step.note(identity::SETS, done.counters.get(identity::SETS));
    step.note(identity::LARGE_SETS, done.counters.get(identity::LARGE_SETS));
    step.provide("identity-sets", done.output("identity-sets"));
    Ok(())
}

/// One pass over the quads both weighs the members and finds their terms again.
pub fn with_pivots(step: &mut Context<'_>, members: &Dataset) -> Result<Done> {
    let memory = members.lines * IdMap::<Id>::BYTES_PER_ENTRY;
    let job = if step.fits(memory) {
        on_quads(step, &jobs::IDENTITY_SETS, &[], memory)?.side("members", members, memory)
    } else {
        let join = on_quads(step, &jobs::IDENTITY_JOIN, &[members], 0)?;
        Job::new(&jobs::IDENTITY_PIVOTS, [&step.submit(&join)?.output("usages")])
    };
    step.submit(&job)
}

/// A job whose last input is the quads, with their ranks if the choice of pivots needs them.
fn on_quads(step: &mut Context<'_>, kind: &'static JobType, inputs: &[&Dataset], other_tables: u64) -> Result<Job> {
    let pivot = step.settings().identity.pivot;
    let job = match pivot {
        Pivot::Rank => on_ranked_quads(step, kind, inputs, other_tables)?,
        Pivot::Stable => {
            Job::new(kind, inputs.iter().copied().chain([&step.input("quads").and(step.input("former-members"))]))
        }
        _ => Job::new(kind, inputs.iter().copied().chain([&step.input("quads")])),
    };
    Ok(job.params(pivot))
}

fn summary(figures: &Counters, _: &Request) -> Vec<String> {
    let sets =
        format!("{} in {}", count(figures.get("members"), "identifier"), count(figures.get(identity::SETS), "set"));
    vec![match figures.get(identity::LARGE_SETS) {
        0 => sets,
        large => format!("{sets}, {} with {} members or more", number(large), identity::LARGE_SET),
    }]
}
