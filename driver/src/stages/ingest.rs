//! Reading the user's files.

mod reuse;

use std::collections::HashSet;

use anyhow::{Result, bail, ensure};
use quadmill_engine::run_dir::Dataset;
use quadmill_engine::submission::Job;
use quadmill_engine::wording::{count, number};
use quadmill_rdf::read::{Mend, Options};
use quadmill_stages::ingest::EMPTY_DOCUMENTS;
use quadmill_streaming::{Counters, JobType, lines_counter};
use serde_json::json;

use super::{Step, no_summary, nothing_else};
use crate::inputs::FoundFile;
use crate::jobs;
use crate::schedule::{Context, Request};
use crate::settings::Settings;

const REUSED_FILES: &str = "reused-files";

pub static REDIRECTS: Step = Step {
    name: "redirects",
    stage: "ingest",
    inputs: |_| &[],
    outputs: &["redirects"],
    depends_on: |request| fingerprints(&request.inputs.redirects),
    run: redirects,
    summary: no_summary,
};

/// The statements of the `--schema` files.
pub static TRUSTED_QUADS: Step = Step {
    name: "trusted-quads",
    stage: "ingest",
    inputs: |_| &[],
    outputs: &["trusted-quads"],
    depends_on: |request| json!([request.settings.ingest, fingerprints(&request.inputs.schemas)]),
    run: trusted_quads,
    summary: no_summary,
};

pub static QUADS: Step = Step {
    name: "quads",
    stage: "ingest",
    inputs: |_| &[],
    outputs: &["quads", "rejects", "sources-seen", "schema-quads", "link-quads"],
    depends_on: |request| json!([request.settings.ingest, fingerprints(&request.inputs.files)]),
    run: quads,
    summary,
};

/// The crawl again, with each statement's file as its source. `quads` does not say which file it was.
pub static QUADS_BY_FILE: Step = Step {
    name: "quads-by-file",
    stage: "link",
    outputs: &["quads-by-file"],
    run: |step| {
        let options = Options { source_is_file: true, ..options(step.settings()) };
        let done = step.submit(&reading(&jobs::INGEST, &step.request().inputs.files, options))?;
        step.provide("quads-by-file", done.output("quads"));
        Ok(())
    },
    summary: no_summary,
    ..QUADS
};

/// A step of its own, so that a later run can list the sources of `quads` without reading the user's files again.
pub static SOURCES: Step = Step {
    name: "sources",
    stage: "ingest",
    inputs: |_| &["quads"],
    outputs: &["sources"],
    depends_on: nothing_else,
    run: sources,
    summary: no_summary,
};

pub(super) fn fingerprints(files: &[FoundFile]) -> serde_json::Value {
    files.iter().map(FoundFile::fingerprint).collect()
}

pub(super) fn options(settings: &Settings) -> Options {
    let ingest = &settings.ingest;
    Options {
        strict: ingest.strict,
        rejects_are_errors: ingest.strict,
        base: Some(ingest.base.clone()).filter(|base| !base.is_empty()),
        source_is_file: false,
        blank_nodes: ingest.blank_nodes,
        max_statement: ingest.max_statement.0 as usize,
        allow_truncated: ingest.allow_truncated,
    }
}

fn redirects(step: &mut Context<'_>) -> Result<()> {
    let files: Vec<_> = step.request().inputs.redirects.iter().map(|file| file.for_engine(usize::MAX)).collect();
    let mut redirects = Dataset::default();
    if !files.is_empty() {
        redirects = step.submit(&Job::on_files(&jobs::INGEST_REDIRECTS, files))?.output("redirects");
    }
    step.provide("redirects", redirects);
    Ok(())
}

pub(super) fn reading(kind: &'static JobType, files: &[FoundFile], options: Options) -> Job {
    Job::on_files(kind, files.iter().map(|file| file.for_engine(options.max_statement)).collect()).params(options)
}

fn trusted_quads(step: &mut Context<'_>) -> Result<()> {
    let (files, mut quads) = (&step.request().inputs.schemas, Dataset::default());
    if !files.is_empty() {
        // `rejects` is the crawl's, and a vocabulary that lost an axiom would change every result.
        let options = Options { rejects_are_errors: true, ..options(step.settings()) };
        let job = reading(&jobs::INGEST_SCHEMA, files, options).checked_by(|counters| {
            ensure!(counters.get(&lines_counter("quads")) > 0, "--schema has no statement");
            Ok(())
        });
        quads = step.submit(&job)?.output("quads");
    }
    step.provide("trusted-quads", quads);
    Ok(())
}

fn quads(step: &mut Context<'_>) -> Result<()> {
    let (request, reused) = (step.request(), reuse::reusable(step));
    let (files, known): (_, HashSet<_>) =
        (&request.inputs.files, reused.iter().flat_map(|batch| &batch.files).collect());
    let changed = Vec::from_iter(files.iter().filter(|file| !known.contains(&reuse::key(request, file))).cloned());
    let job = reading(&jobs::INGEST, &changed, options(step.settings()));
    let has_some = reused.iter().any(|batch| batch.counters.get(&lines_counter("quads")) > 0);
    let done = step.submit(&if has_some { job } else { job.checked_by(has_statements) })?;
    let mut datasets = reuse::DATASETS.map(|name| done.output(name));
    if !step.is_rehearsal() {
        let own = reuse::batches(step, &done)?;
        let tasks = own.keys().last().map_or(1, |last| last + 1)..;
        let taken: Result<Vec<_>> =
            reused.iter().zip(tasks).map(|(batch, task)| reuse::take_over(step, batch, task, &mut datasets)).collect();
        step.batches = own.into_values().chain(taken?).collect();
    }
    reused.iter().map(|batch| &batch.counters).chain([&done.counters]).for_each(|counters| step.note_all(counters));
    step.note(REUSED_FILES, (files.len() - changed.len()) as u64);
    step.note(Mend::ByteOrderMark.counter(), files.iter().filter(|file| file.wrapping.byte_order_mark).count() as u64);
    step.note(Mend::Utf16.counter(), files.iter().filter(|file| file.wrapping.utf16).count() as u64);
    reuse::DATASETS.into_iter().zip(datasets).for_each(|(name, dataset)| step.provide(name, dataset));
    if reused.is_empty() {
        step.provide("sources-seen", done.output("sources"));
        ["schema-quads", "link-quads"].into_iter().for_each(|name| step.provide(name, done.output(name)));
    }
    Ok(())
}

/// The extract `name` if this run has read all files itself, and else all the quads.
pub fn extract(step: &Context<'_>, name: &str) -> Dataset {
    step.if_there(name).unwrap_or_else(|| step.input("quads"))
}

fn has_statements(counters: &Counters) -> Result<()> {
    match (counters.get(&lines_counter("quads")), counters.get(&lines_counter("rejects"))) {
        (0, 0) => bail!("the input has no statement"),
        (0, rejects) => {
            bail!("the input has no statement, only {}; --strict shows the first", count(rejects, "reject"))
        }
        _ => Ok(()),
    }
}

fn sources(step: &mut Context<'_>) -> Result<()> {
    let sources = match step.if_there("sources-seen") {
        Some(sources) => sources,
        None => step.submit(&Job::new(&jobs::INGEST_SOURCES, [&step.input("quads")]))?.output("sources"),
    };
    step.provide("sources", sources);
    Ok(())
}

fn summary(figures: &Counters, request: &Request) -> Vec<String> {
    let (statements, files) = (figures.get(&lines_counter("quads")), request.inputs.files.len() as u64);
    let rejected = match figures.get(&lines_counter("rejects")) {
        0 => "none rejected".to_owned(),
        rejects => format!("{} rejected (the dataset `rejects` says where and why)", number(rejects)),
    };
    let mut lines = vec![format!("{} from {}, {rejected}", count(statements, "statement"), count(files, "file"))];
    let mended = Mend::ALL.into_iter().map(|mend| (figures.get(mend.counter()), mend)).filter(|&(times, _)| times > 0);
    lines.extend(mended.map(|(times, mend)| {
        let guess =
            if mend == Mend::LegacyBytes { ", read as Windows-1252; convert any other encoding first" } else { "" };
        format!("mended {} × {}{guess}", number(times), mend.description())
    }));
    if let reused @ 1.. = figures.get(REUSED_FILES) {
        lines.push(format!("{} not read again, but taken from the previous run", count(reused, "file")));
    }
    if let empty @ 1.. = figures.get(EMPTY_DOCUMENTS) {
        lines.push(format!("{} held no statement", count(empty, "file")));
    }
    lines
}
