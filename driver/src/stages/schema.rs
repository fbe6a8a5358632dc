//! Finding the axioms, and deciding which count.

#[allow(unused_imports)]
use crate::old::*;
use anyhow::Result;
use quadmill_engine::wording::{count, number};
use quadmill_stages::reason::Rules;
use quadmill_stages::schema::{Params, Refusal};
use quadmill_streaming::old::{Counters, Footprint, TextTable, lines_counter};
use serde_json::json;

use crate::settings::Settings;

/// The figure of the bytes by which the rules outgrow the memory for tables.
const OVER_BUDGET: &str = "rules-over-budget";

pub static SCHEMA: Step = Step {
    name: "schema",
    stage: "schema",
    inputs: |_| &["quads", "trusted-quads", "documents"],
    outputs: &["schema", "axioms"],
    depends_on: |request| json!(params(&request.settings)),
    run: schema,
    summary,
};

/// All that merging by owl:sameAs alone needs of the schema, at a fraction of its cost.
pub static PROPERTY_AXIOMS: Step = Step {
    name: "property-axioms",
    outputs: &["property-axioms"],
    run: property_axioms,
    summary: no_summary,
    ..SCHEMA
};

fn params(settings: &Settings) -> Params {
    let (authority, max_statements) = (settings.schema.authority, settings.schema.max_statements);
    Params { authority, max_statements, blacklist: settings.reason.blacklist.clone(), properties_only: false }
}

fn schema(step: &mut Context<'_>) -> Result<()> {
    let done = decide(step, params(step.settings()))?;
    step.note_all(&done.counters);
    let axioms = done.output("axioms");
    step.note(OVER_BUDGET, Rules::memory(axioms.lines, axioms.bytes).saturating_sub(step.table_budget()));
    step.provide("schema", done.output("schema"));
    step.provide("axioms", axioms);
    Ok(())
}

fn property_axioms(step: &mut Context<'_>) -> Result<()> {
    let done = decide(step, Params { properties_only: true, ..params(step.settings()) })?;
    step.provide("property-axioms", done.output("axioms"));
    Ok(())
}

fn decide(step: &mut Context<'_>, params: Params) -> Result<Done> {
    let (quads, mut documents) = (extract(step, "schema-quads"), step.input("documents"));
    let memory = |documents: &Dataset| documents.lines * TextTable::BYTES_PER_ENTRY + documents.bytes;
    if !step.fits(memory(&documents)) {
        let job = join::by_key(&jobs::SCHEMA_DOCUMENTS, &documents, [&quads]);
        documents = step.submit(&job)?.output("documents");
    }
    let job = Job::new(&jobs::SCHEMA, [&quads, &step.input("trusted-quads")]).params(params);
    step.submit(&job.side("documents", &documents, memory(&documents)))
}

fn summary(figures: &Counters, _: &Request) -> Vec<String> {
    let (all, accepted) = (figures.get(&lines_counter("schema")), figures.get(&lines_counter("axioms")));
    let reasons = [
        (Refusal::Foreign, "on terms of others"),
        (Refusal::Core, "on RDF, RDFS or OWL"),
        (Refusal::Malformed, "malformed"),
        (Refusal::Blacklisted, "blacklisted"),
    ];
    let refused = reasons.map(|(refusal, words)| (figures.get(refusal.counter()), words));
    let refused: Vec<_> = refused
        .iter()
        .filter(|(times, _)| *times > 0)
        .map(|(times, words)| format!("{} {words}", number(*times)))
        .collect();
    let mut lines = vec![match &refused[..] {
        _ if all == 0 => "no axiom; --schema FILE adds a vocabulary".to_owned(),
        [] => format!("{} accepted, none refused", count(accepted, "axiom")),
        _ => format!("{} accepted; refused: {}", count(accepted, "axiom"), refused.join(", ")),
    }];
    if let sources @ 1.. = figures.get(Refusal::Oversized.counter()) {
        lines.push(format!(
            "warning: the lists and restrictions of {} are past schema.max_statements",
            count(sources, "source")
        ));
    }
    if let excess @ 1.. = figures.get(OVER_BUDGET) >> 20 {
        lines.push(format!(
            "warning: tasks hold all rules, which may take {excess}M more than --memory or hadoop.container_memory allows"
        ));
    }
    lines
}

pub const STEPS: super::Steps = &[
    ("schema", |declare| step(declare, &SCHEMA)),
    ("property-axioms", |declare| crate::old::step(declare, &PROPERTY_AXIOMS)),
];
