//! What the rules that join two triples infer, as statements. Merging needs no ranks, so it finds them for itself.

use quadmill_engine::wording::count;
use quadmill_stages::identity::{self, jobs};
use quadmill_stages::{ingest, schema};
use quadmill_streaming::{Dataset, counters};

use crate::stages::knowledge::Knowledge;
use crate::stages::{Declaration, Request, Step};

counters! {
    struct Figures { explosive }
}

pub fn inferred(mut declare: Declaration) -> Step {
    let (grounds, bound) = (declare.setting(super::grounds), declare.setting(|it| it.settings.reason.max_inferences));
    let inputs = (!declare.setting(|it| it.settings.identity.is_same_as_alone()))
        .then(|| (declare.read(ingest::QUADS), declare.read(schema::AXIOMS), declare.read(schema::JOIN_AXIOMS)));
    let inferred = declare.write(identity::INFERRED);
    declare.run_with_summary(summary, move |step| {
        let (mut found, mut figures) = (Dataset::default(), Figures::default());
        if let Some((quads, axioms, _)) = inputs.as_ref().filter(|(_, _, joins)| !joins.is_empty()) {
            let (unranked, axioms) = (Dataset::clone(quads), Dataset::clone(axioms));
            let mut knowledge = Knowledge { unranked, axioms, skips_seeds: true, ..Knowledge::default() };
            figures.explosive = knowledge.join(step, grounds.clone(), bound)?.len() as u64;
            if !knowledge.joined.is_empty() {
                found = step.run(jobs::Inferred { grounds: grounds.clone(), joined: &knowledge.joined })?.quads;
            }
        }
        step.provide(&inferred, &found);
        Ok(figures)
    })
}

fn summary(figures: &Figures, _: &Request) -> Vec<String> {
    let axioms = count(figures.explosive, "axiom");
    let warning = || format!("warning: merging leaves out {axioms} past reason.max_inferences; `schema` says which");
    Vec::from_iter((figures.explosive > 0).then(warning))
}
