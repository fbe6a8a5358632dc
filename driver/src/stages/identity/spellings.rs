//! The IRIs that differ only in their percent-encoding.

use quadmill_engine::wording::count;
use quadmill_stages::identity::{self, jobs};
use quadmill_stages::ingest;
use quadmill_streaming::counters;

use crate::stages::{Declaration, Request, Step};

counters! {
    struct Figures { spellings }
}

pub fn spellings(mut declare: Declaration) -> Step {
    declare.changed_in(1);
    let (grounds, quads) = (declare.setting(super::grounds), declare.read(ingest::QUADS));
    let compares_values = declare.setting(|it| !it.settings.identity.is_same_as_alone());
    let (edges, evidence) = (declare.write(identity::SPELLING_EDGES), declare.write(identity::SPELLING_EVIDENCE));
    let (names, traits) = (declare.may_write(identity::NAME_QUADS), declare.may_write(identity::TRAIT_QUADS));
    declare.run_with_summary(summary, move |step| {
        let mut figures = Figures::default();
        if compares_values {
            let jobs::survey::Done { encoded, name_quads, trait_quads, .. } =
                &step.run(jobs::Survey { grounds: grounds.clone(), quads: &quads })?;
            step.provide(&names, name_quads);
            step.provide(&traits, trait_quads);
            if !encoded.is_empty() {
                let decoded =
                    &step.run(jobs::DecodedIris { grounds: grounds.clone(), quads: &quads, encoded })?.decoded;
                let done = step.run(jobs::Spellings { spellings: &encoded.and(decoded) })?;
                step.provide(&edges, &done.spelling_edges);
                step.provide(&evidence, &done.spelling_evidence);
                figures.spellings = done.spelling_edges.lines();
            }
        }
        step.provide_rest_empty();
        Ok(figures)
    })
}

fn summary(figures: &Figures, _: &Request) -> Vec<String> {
    let line = || format!("{} merged with another spelling", count(figures.spellings, "percent-encoded IRI"));
    Vec::from_iter((figures.spellings > 0).then(line))
}
