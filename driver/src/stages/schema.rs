//! Finding the axioms, and deciding which count.

use anyhow::Result;
use itertools::Itertools;
use quadmill_engine::scheduler::Context;
use quadmill_engine::wording::{count, number};
use quadmill_stages::reason::Rules;
use quadmill_stages::schema::{self, Refusal, jobs};
use quadmill_stages::{ingest, rank};
use quadmill_streaming::{CountsBy, Footprint, TextTable, counters};

use super::{Declaration, Request, Step, Steps};

pub const STEPS: Steps = &[("schema", all_axioms), ("property-axioms", property_axioms)];

counters! {
    struct Figures {
        verdicts = "lines.schema",
        accepted = "lines.axioms",
        refused: CountsBy<Refusal>,
        /// The bytes by which the rules outgrow the memory for tables.
        rules_over_budget,
    }
}

fn all_axioms(mut declare: Declaration) -> Step {
    let decide = deciding(&mut declare, false);
    let (verdicts, axioms) = (declare.write(schema::SCHEMA), declare.write(schema::AXIOMS));
    declare.run_with_summary(summary, move |step| {
        let done = decide(step)?;
        step.provide(&verdicts, &done.schema);
        step.provide(&axioms, &done.axioms);
        Ok(Figures {
            verdicts: done.schema.lines(),
            accepted: done.axioms.lines(),
            refused: done.counters.refused,
            rules_over_budget: Rules::memory_for(&done.axioms).saturating_sub(step.table_budget()),
        })
    })
}

/// All that merging by owl:sameAs alone needs of the schema, at a fraction of its cost.
fn property_axioms(mut declare: Declaration) -> Step {
    let (decide, axioms) = (deciding(&mut declare, true), declare.write(schema::PROPERTY_AXIOMS));
    declare.run(move |step| {
        let done = decide(step)?;
        step.provide(&axioms, &done.axioms);
        Ok(())
    })
}

/// Takes what both steps need, and gives the function that runs their jobs.
fn deciding(
    declare: &mut Declaration,
    properties_only: bool,
) -> impl Fn(&mut Context) -> Result<jobs::decide::Done> + use<> {
    let (settings, blacklist) =
        declare.setting(|it| (it.settings.schema.clone(), it.settings.reason.blacklist.clone()));
    let (all_quads, trusted_quads) = (declare.read(ingest::QUADS), declare.read(ingest::TRUSTED_QUADS));
    let all_documents = declare.read(rank::DOCUMENTS);
    move |step| {
        let quads = &step.if_there(ingest::SCHEMA_QUADS).unwrap_or_else(|| all_quads.clone());
        let documents = &if step.fits(TextTable::memory_for(&all_documents)) {
            all_documents.clone()
        } else {
            step.run(jobs::Documents { quads, documents: &all_documents })?.documents
        };
        let (settings, blacklist) = (settings.clone(), blacklist.clone());
        step.run(jobs::Decide { settings, blacklist, properties_only, quads, trusted_quads: &trusted_quads, documents })
    }
}

fn summary(figures: &Figures, _: &Request) -> Vec<String> {
    let mut refused = figures.refused.iter().filter_map(|(refusal, times)| {
        let words = match refusal {
            Refusal::Foreign => "on terms of others",
            Refusal::Core => "on RDF, RDFS or OWL",
            Refusal::Malformed => "malformed",
            Refusal::Blacklisted => "blacklisted",
            Refusal::Oversized => return None,
        };
        Some(format!("{} {words}", number(times)))
    });
    let (accepted, refused) = (count(figures.accepted, "axiom"), refused.join(", "));
    let mut lines = vec![match &*refused {
        _ if figures.verdicts == 0 => "no axiom; --schema FILE adds a vocabulary".to_owned(),
        "" => format!("{accepted} accepted, none refused"),
        _ => format!("{accepted} accepted; refused: {refused}"),
    }];
    if let sources @ 1.. = figures.refused.get(Refusal::Oversized) {
        let sources = count(sources, "source");
        lines.push(format!("warning: the lists and restrictions of {sources} are past schema.max_statements"));
    }
    if let excess @ 1.. = figures.rules_over_budget >> 20 {
        lines.push(format!(
            "warning: tasks hold all rules, which may take {excess}M more than --memory or hadoop.container_memory allows"
        ));
    }
    lines
}
