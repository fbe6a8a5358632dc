//! Merging what was linked, for `link.apply`.

use anyhow::Result;
use quadmill_stages::identity::Pivot;
use quadmill_stages::link::jobs::Edges;

use crate::old::*;
use crate::stages::identity::sets;

/// The identities with the links, for `link.apply`.
pub static LINKED_IDENTITIES: Step = Step {
    name: "linked-identities",
    stage: "link",
    inputs: |settings| match settings.identity.pivot {
        Pivot::Rank => &["identities", "links", "quads", "ranks"],
        Pivot::Stable => &["identities", "links", "quads", "former-members"],
        _ => &["identities", "links", "quads"],
    },
    outputs: &["linked-identities"],
    depends_on: nothing_else,
    run,
    summary: no_summary,
};

fn run(step: &mut Context<'_>) -> Result<()> {
    let (mut identities, links) = (step.input("identities"), step.input("links"));
    if links.lines > 0 {
        let edges = untyped(
            &step.typed(|step| step.run(Edges { identities: &typed(&identities), links: &typed(&links) }))?.edges,
        );
        let members = components::find(step, edges)?;
        identities = sets::with_pivots(step, &members)?.output("identity-sets");
    }
    step.provide("linked-identities", identities);
    Ok(())
}

pub fn linked_identities(declare: crate::stages::Declaration) -> crate::stages::Step {
    step(declare, &LINKED_IDENTITIES)
}
