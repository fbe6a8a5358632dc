//! The graph of stages. A stage has one or more steps, and a step is a function that schedules jobs.

mod components;
mod concepts;
mod concur;
mod consolidate;
mod disambiguate;
mod identity;
mod ingest;
mod join;
mod link;
mod rank;
mod reason;
mod repair;
mod report;
mod schema;
mod topics;

use anyhow::Result;
use quadmill_streaming::Counters;

use crate::schedule::{Context, Request};
use crate::settings::Settings;

/// The unit that is redone when its input or settings change.
pub struct Step {
    pub name: &'static str,
    pub stage: &'static str,
    /// The datasets it reads.
    pub inputs: fn(&Settings) -> &'static [&'static str],
    /// The datasets it provides.
    pub outputs: &'static [&'static str],
    /// Everything else that its results depend on. Leaving something out here gives stale results on a rerun.
    pub depends_on: fn(&Request) -> serde_json::Value,
    pub run: fn(&mut Context<'_>) -> Result<()>,
    /// Sentences for the closing summary, from the figures that it noted.
    pub summary: fn(&Counters, &Request) -> Vec<String>,
}

/// In the order in which they run, unless one reads what a later one makes.
pub static STEPS: &[&Step] = &[
    // First, so that a mistake in the small files shows before the large ones are read.
    &ingest::REDIRECTS,
    &ingest::TRUSTED_QUADS,
    &ingest::QUADS,
    &ingest::SOURCES,
    &rank::DOCUMENTS,
    &rank::RANKS,
    &rank::TRIPLE_RANKS,
    &schema::SCHEMA,
    &schema::PROPERTY_AXIOMS,
    &reason::PREMISES,
    &reason::AXIOM_RANKS,
    &reason::CLOSURE,
    &repair::VIOLATIONS,
    &repair::REPAIRED,
    &identity::network::LINKS,
    &identity::network::NETWORK,
    &identity::claims::CLAIMS,
    &identity::claims::VOIDS,
    &identity::members::MEMBERS,
    &identity::members::EVIDENCE,
    &identity::sets::FORMER_MEMBERS,
    &identity::sets::SETS,
    &disambiguate::IDENTITIES,
    &ingest::QUADS_BY_FILE,
    &consolidate::QUADS_TO_LINK,
    &consolidate::CONSOLIDATED,
    &link::LINKS,
    &link::LINKED_IDENTITIES,
    &consolidate::SAME_AS,
    &concur::CONCURRENCE,
    &topics::PATTERNS,
    &topics::TOPICS,
    &concepts::BACKGROUND,
    &concepts::CONCEPTS,
    &report::REPORT,
];

/// All steps, each after those whose datasets it reads under these settings.
pub fn in_order(settings: &Settings) -> Vec<&'static Step> {
    fn add(step: &'static Step, settings: &Settings, order: &mut Vec<&'static Step>) {
        if order.iter().all(|known| known.name != step.name) {
            (step.inputs)(settings)
                .iter()
                .filter_map(|input| making(input))
                .for_each(|maker| add(maker, settings, order));
            order.push(step);
        }
    }
    let mut order = Vec::new();
    STEPS.iter().for_each(|step| add(step, settings, &mut order));
    order
}

/// The step that provides a dataset.
pub fn making(dataset: &str) -> Option<&'static Step> {
    STEPS.iter().copied().find(|step| step.outputs.contains(&dataset))
}

fn nothing_else(_: &Request) -> serde_json::Value {
    serde_json::Value::Null
}

fn no_summary(_: &Counters, _: &Request) -> Vec<String> {
    Vec::new()
}

#[cfg(test)]
mod tests {
    use quadmill_stages::datasets;
    use quadmill_stages::identity::Pivot;

    use super::*;

    #[test]
    fn every_dataset_is_made_before_it_is_read() {
        let mut settings = Settings::default();
        settings.identity.pivot = Pivot::Rank;
        let mut made = Vec::new();
        settings.link.apply = true;
        for step in in_order(&settings) {
            assert!((step.inputs)(&settings).iter().all(|input| made.contains(input)), "{}", step.name);
            made.extend(step.outputs);
        }
        assert!(datasets::PUBLIC.iter().all(|dataset| made.contains(&dataset.name)));
    }
}
