//! The rounds of connected components, for any stage that has a graph.

use anyhow::Result;
use quadmill_engine::run_dir::Dataset;
use quadmill_engine::submission::Job;
use quadmill_stages::components::{Forest, Round};
use quadmill_streaming::{Id, IdMap};

use crate::jobs;
use crate::schedule::Context;

/// The figure that counts the rounds of contraction.
pub const ROUNDS: &str = "component-rounds";

/// From a dataset of `Edge`s to one of `Member`s, which has each vertex once.
pub fn find(step: &mut Context<'_>, mut edges: Dataset) -> Result<Dataset> {
    // Members of whole components, and of vertices that may still have edges.
    let (mut finished, mut members) = (Dataset::default(), Dataset::default());
    for round in 1.. {
        if edges.lines == 0 {
            break;
        }
        let memory = edges.lines * Forest::BYTES_PER_EDGE;
        if step.fits(memory) {
            let job = Job::new(&jobs::COMPONENTS_FINISH, [&edges]).params(edges.lines).holding(memory);
            let components = step.submit(&job)?.output("members");
            if round == 1 {
                return Ok(components);
            }
            let memory = components.lines * IdMap::<Id>::BYTES_PER_ENTRY;
            let job = Job::new(&jobs::COMPONENTS_RELABEL, [&members]).side("components", &components, memory);
            members = step.submit(&job)?.output("members");
            break;
        }
        let chosen =
            step.submit(&Job::new(&jobs::COMPONENTS_CHOOSE, [&edges, &members]).params(Round(round)).round(round))?;
        // The first edges are the caller's.
        if round > 1 {
            step.discard(&edges.and(members))?;
        }
        edges = step
            .submit(&Job::new(&jobs::COMPONENTS_CONTRACT, [&chosen.output("halves")]).round(round))?
            .output("edges");
        step.discard(&chosen.output("halves"))?;
        step.note(ROUNDS, 1);
        (finished, members) = (finished.and(chosen.output("finished")), chosen.output("members"));
        if step.is_rehearsal() {
            break;
        }
    }
    Ok(finished.and(members))
}
