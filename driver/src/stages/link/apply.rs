//! Merging what was linked, for `link.apply`.

use quadmill_stages::disambiguate;
use quadmill_stages::link::{self, jobs};
use quadmill_streaming::counters;

use crate::stages::identity::PivotChoice;
use crate::stages::{Declaration, Step, components};

counters! {
    struct Figures { component_rounds }
}

pub fn linked_identities(mut declare: Declaration) -> Step {
    let (identities, links) = (declare.read(disambiguate::IDENTITIES), declare.read(link::LINKS));
    let (pivots, linked_identities) = (PivotChoice::declare(&mut declare), declare.write(link::LINKED_IDENTITIES));
    declare.run_with_summary(
        |_, _| Vec::new(),
        move |step| {
            if links.is_empty() {
                step.provide(&linked_identities, &identities);
                return Ok(Figures::default());
            }
            let edges = step.run(jobs::Edges { identities: &identities, links: &links })?.edges;
            let found = components::find(step, &edges)?;
            let (merged, _) = pivots.choose(step, &found.members)?;
            step.provide(&linked_identities, &merged);
            Ok(Figures { component_rounds: found.rounds })
        },
    )
}
