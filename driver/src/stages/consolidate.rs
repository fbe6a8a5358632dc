//! Rewriting the crawl to pivots.

use anyhow::Result;
use quadmill_engine::scheduler::{Context, Input};
use quadmill_engine::wording::count;
use quadmill_rdf::Quad;
use quadmill_stages::consolidate::{self, Changes, Slice, jobs};
use quadmill_stages::identity::Identity;
use quadmill_stages::{disambiguate, ingest, link};
use quadmill_streaming::{Dataset, Footprint, Job, TextTable};

use super::{Declaration, Request, Step, Steps};

pub const STEPS: Steps = &[("consolidated", consolidated), ("same-as", same_as)];

/// The identities that users get applied.
pub fn final_identities(declare: &mut Declaration) -> Input<Identity<'static>> {
    let with_links = declare.setting(|it| it.settings.link.apply);
    declare.read(if with_links { link::LINKED_IDENTITIES } else { disambiguate::IDENTITIES })
}

fn consolidated(mut declare: Declaration) -> Step {
    let (quads, identities) = (declare.read(ingest::QUADS), final_identities(&mut declare));
    let consolidated = declare.write(consolidate::CONSOLIDATED);
    declare.run_with_summary(summary, move |step| {
        let (rewritten, changes) = to_pivots(step, &quads, &identities)?;
        step.provide(&consolidated, &rewritten);
        Ok(changes)
    })
}

/// What the stage `link` reads where `consolidated` will not do.
pub fn quads_to_link(mut declare: Declaration) -> Step {
    let is_by_file = declare.setting(|it| it.settings.link.source == link::DatasetUnit::File);
    let quads = declare.read(if is_by_file { ingest::QUADS_BY_FILE } else { ingest::QUADS });
    let (identities, to_link) = (declare.read(disambiguate::IDENTITIES), declare.write(link::QUADS_TO_LINK));
    declare.run_with_summary(
        |_, _| Vec::new(),
        move |step| {
            let (rewritten, changes) = to_pivots(step, &quads, &identities)?;
            step.provide(&to_link, &rewritten);
            Ok(changes)
        },
    )
}

pub fn to_pivots(
    step: &mut Context,
    quads: &Dataset<Quad>,
    identities: &Dataset<Identity>,
) -> Result<(Dataset<Quad<'static>>, Changes)> {
    let table = PivotTable::of(step, identities)?;
    let (identities, mut changes) = (&table.identities, Changes::default());
    let Some(of) = step.slices(|slices| table.memory(slices)) else {
        let subjects = step.run(jobs::Subjects { quads, identities })?;
        let objects = step.run(jobs::Objects { quads: &subjects.half_consolidated, identities })?;
        changes.add(&subjects.counters.changes);
        changes.add(&objects.counters.changes);
        return Ok((objects.consolidated, changes));
    };
    let (mut quads, memory) = (quads.clone(), table.memory(of.get()));
    for number in (1..of.get()).rev() {
        let job = jobs::RewriteSlice { slice: Slice { number, of }, quads: &quads, identities };
        let done = step.run(job.holding(memory))?;
        changes.add(&done.counters.changes);
        quads = done.half_consolidated;
    }
    let done = step.run(jobs::Rewrite { slice: Slice { number: 0, of }, quads: &quads, identities }.holding(memory))?;
    changes.add(&done.counters.changes);
    Ok((done.consolidated, changes))
}

/// The identities to apply.
struct PivotTable {
    identities: Dataset<Identity<'static>>,
    /// The text of the pivots, each taken once.
    pivot_bytes: u64,
}

impl PivotTable {
    /// Sifts and measures the identities only if a guess says that they do not fit.
    fn of(step: &mut Context, identities: &Dataset<Identity>) -> Result<Self> {
        // A set has its pivot's text at least three times.
        let guess = Self { identities: identities.clone(), pivot_bytes: identities.bytes() / 3 };
        if step.fits(guess.memory(1)) {
            return Ok(guess);
        }
        let done = step.run(jobs::Replaced { identities })?;
        Ok(Self { identities: done.replaced, pivot_bytes: done.counters.pivot_bytes })
    }

    /// What one slice takes. The pivot of a large set is in every slice.
    fn memory(&self, slices: u32) -> u64 {
        let [lines, bytes] = [self.identities.lines(), self.identities.bytes()].map(|all| all / u64::from(slices));
        TextTable::memory(lines, self.pivot_bytes.min(bytes / 2))
    }
}

fn same_as(mut declare: Declaration) -> Step {
    let (identities, same_as) = (final_identities(&mut declare), declare.write(consolidate::SAME_AS));
    declare.run(move |step| {
        let done = step.run(jobs::SameAs { identities: &identities })?;
        step.provide(&same_as, &done.same_as);
        Ok(())
    })
}

fn summary(changes: &Changes, _: &Request) -> Vec<String> {
    let left_out = count(changes.same_as_left_out, "owl:sameAs statement");
    vec![format!("{} replaced by pivots, {left_out} left out", count(changes.rewritten_terms, "term"))]
}
