//! The stages, each of which is a few steps. A step declares what it takes, and then says which jobs run in what order.

mod clean;
mod components;
mod concepts;
mod concur;
mod consolidate;
mod disambiguate;
mod embedding;
mod identity;
mod ingest;
mod knowledge;
mod link;
mod rank;
mod reason;
mod repair;
mod report;
mod schema;
mod topics;
mod verdicts;

pub use quadmill_engine::scheduler::Step;
use quadmill_engine::scheduler::{self, Graph};

pub use crate::request::Request;

pub type Declaration<'q> = scheduler::Declaration<'q, Request>;

/// The steps of a stage, by the names under which a manifest has them.
type Steps = &'static [(&'static str, fn(Declaration<'_>) -> Step<'_>)];

/// In the order in which they run, unless one reads what a later one makes.
const STAGES: &[(&str, Steps)] = &[
    ("verdicts", verdicts::STEPS),
    ("ingest", ingest::STEPS),
    ("rank", rank::STEPS),
    ("schema", schema::STEPS),
    ("reason", reason::STEPS),
    ("repair", repair::STEPS),
    ("identity", identity::STEPS),
    ("disambiguate", disambiguate::STEPS),
    ("consolidate", consolidate::STEPS),
    ("link", link::STEPS),
    ("clean", clean::STEPS),
    ("concur", concur::STEPS),
    ("topics", topics::STEPS),
    ("concepts", concepts::STEPS),
    ("report", report::STEPS),
];

/// All steps, as they are for this request.
pub fn graph(request: &Request) -> Graph<'_> {
    let mut declared = Vec::new();
    for &(stage, steps) in STAGES {
        declared.extend(steps.iter().map(|&(name, declare)| declare(Declaration::new(request, stage, name))));
    }
    Graph::new(declared)
}

#[cfg(test)]
mod tests {
    use quadmill_stages::datasets;
    use quadmill_stages::identity::Pivot;

    use super::*;

    #[test]
    fn every_dataset_that_is_read_or_public_has_a_step() {
        for (pivot, apply) in [(Pivot::Sources, false), (Pivot::Rank, true), (Pivot::Stable, true)] {
            let mut request = Request::default();
            (request.settings.identity.pivot, request.settings.link.apply) = (pivot, apply);
            let graph = graph(&request);
            assert!(datasets::PUBLIC.iter().all(|dataset| graph.fingerprint_of(dataset.name).is_some()));
        }
    }
}
