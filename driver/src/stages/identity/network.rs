//! The asserted owl:sameAs links: their components, their error degrees, and which are refused.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::Result;
use quadmill_engine::wording::count;
use quadmill_stages::identity::network::{self, Network, Params};
use quadmill_streaming::old::Counters;
use serde_json::json;

use super::grounds;
use crate::settings::Settings;

pub static LINKS: Step = Step {
    name: "links",
    stage: "identity",
    inputs: |_| &["quads"],
    outputs: &["edges", "linked"],
    depends_on: |request| json!(grounds(&request.settings)),
    run: links,
    summary: links_summary,
};

pub static NETWORK: Step = Step {
    name: "network",
    stage: "identity",
    inputs: |_| &["quads", "linked"],
    outputs: network::OUTPUTS,
    depends_on: |request| json!(params(&request.settings)),
    run: judge,
    summary,
};

fn params(settings: &Settings) -> Params {
    let identity = &settings.identity;
    Params {
        filter: identity.filter,
        max_error: identity.max_error,
        louvain_runs: identity.louvain_runs,
        max_links: identity.max_links,
        void_values: identity.void_values.clone(),
        seed: settings.seed,
    }
}

fn links(step: &mut Context<'_>) -> Result<()> {
    let job = Job::new(&jobs::IDENTITY_LINKS, [&extract(step, "link-quads")]).params(grounds(step.settings()));
    let edges = step.submit(&job)?.output("edges");
    step.note("links", edges.lines);
    let linked = components::find(step, edges.clone())?;
    step.provide("edges", edges);
    step.provide("linked", linked);
    Ok(())
}

fn judge(step: &mut Context<'_>) -> Result<()> {
    let job = join::job(step, &jobs::IDENTITY_ASSERTIONS, (&step.input("linked"), 1), [&extract(step, "link-quads")]);
    let (assertions, params) =
        (step.submit(&job.params(grounds(step.settings())))?.output("assertions"), params(step.settings()));
    // Any component may be the largest, but few are large.
    let memory = (assertions.lines.min(params.max_links.into()) * Network::BYTES_PER_LINK).min(step.table_budget());
    let done = step.submit(&Job::new(&jobs::IDENTITY_NETWORK, [&assertions]).params(params).holding(memory))?;
    step.note("refused", done.output("refused-links").lines);
    step.note("kept", done.output("kept-edges").lines);
    step.note(network::OVERSIZED, done.counters.get(network::OVERSIZED));
    network::OUTPUTS.iter().for_each(|name| step.provide(name, done.output(name)));
    Ok(())
}

fn links_summary(figures: &Counters, _: &Request) -> Vec<String> {
    let rounds = match figures.get(components::ROUNDS) {
        0 => String::new(),
        rounds => format!(", closed in {}", count(rounds, "round")),
    };
    vec![count(figures.get("links"), "owl:sameAs statement") + &rounds]
}

fn summary(figures: &Counters, _: &Request) -> Vec<String> {
    let mut lines = vec![match (count(figures.get("kept"), "link"), figures.get("refused")) {
        (kept, 0) => format!("{kept} kept, none refused"),
        (kept, refused) => format!("{kept} kept, {} refused", quadmill_engine::wording::number(refused)),
    }];
    if let oversized @ 1.. = figures.get(network::OVERSIZED) {
        let components = count(oversized, "component");
        lines.push(format!("warning: {components} past identity.max_links got no error degrees and no filter"));
    }
    lines
}
