//! Reading the user's files.

use quadmill_engine::scheduler::Reuse;
use quadmill_engine::wording::{count, number};
use quadmill_rdf::read::{Mend, Options};
use quadmill_stages::ingest::{self, jobs};
use quadmill_streaming::{CountsBy, Job, counters};

use super::{Declaration, Request, Step, Steps};

/// The small files come first, so that a mistake in them shows before the large ones are read.
pub const STEPS: Steps =
    &[("redirects", redirects), ("trusted-quads", trusted_quads), ("quads", quads), ("sources", sources)];

counters! {
    struct Figures {
        quads = "lines.quads", rejects = "lines.rejects", quad_bytes = "bytes.quads", reject_bytes = "bytes.rejects",
        mended: CountsBy<Mend>, empty_documents, reused_files,
    }
}

fn redirects(mut declare: Declaration) -> Step {
    let files = declare.files(|it| it.inputs.redirects.iter().map(|file| file.for_engine(usize::MAX)).collect());
    let redirects = declare.write(ingest::REDIRECTS);
    declare.run(move |step| {
        if !files.is_empty() {
            let done = step.run_on_files(&files, jobs::Redirects {})?;
            step.provide(&redirects, &done.redirects);
        }
        step.provide_rest_empty();
        Ok(())
    })
}

fn trusted_quads(mut declare: Declaration) -> Step {
    // `rejects` is the crawl's, and a vocabulary that lost an axiom would change every result.
    let options = Options { rejects_are_errors: true, ..declare.setting(|it| it.settings.ingest.options()) };
    let files = declare.files(|it| it.for_engine(&it.inputs.schemas));
    let trusted_quads = declare.write(ingest::TRUSTED_QUADS);
    declare.run(move |step| {
        if !files.is_empty() {
            let job = jobs::Read { options: options.clone() }.checked_by(|done| {
                if done.quads.is_empty() { Err("--schema has no statement".into()) } else { Ok(()) }
            });
            let done = step.run_on_files(&files, job)?;
            step.provide(&trusted_quads, &done.quads);
        }
        step.provide_rest_empty();
        Ok(())
    })
}

fn quads(mut declare: Declaration) -> Step {
    let settings = declare.setting(|it| it.settings.ingest.clone());
    let files = declare.files(|it| it.for_engine(&it.inputs.files));
    let (quads, rejects) = (declare.write(ingest::QUADS), declare.write(ingest::REJECTS));
    let (schema_quads, link_quads) = (declare.may_write(ingest::SCHEMA_QUADS), declare.may_write(ingest::LINK_QUADS));
    let sources_seen = declare.may_write(ingest::SOURCES_SEEN);
    declare.run_with_summary(summary, move |step| {
        let mut reuse = Reuse::find(step, &files, &settings);
        let check = if reuse.lines(ingest::QUADS) > 0 { |_: &_| Ok(()) } else { has_statements };
        let done = step.run_on_files(&reuse.changed, jobs::Read { options: settings.options() }.checked_by(check))?;
        reuse.add_tasks(step, &done.tallies)?;
        step.provide(&quads, &reuse.complete(step, ingest::QUADS, &done.quads)?);
        step.provide(&rejects, &reuse.complete(step, ingest::REJECTS, &done.rejects)?);
        let reused_files = (files.len() - reuse.changed.len()) as u64;
        if reused_files == 0 {
            step.provide(&sources_seen, &done.sources);
            step.provide(&schema_quads, &done.schema_quads);
            step.provide(&link_quads, &done.link_quads);
        }
        let mut figures = Figures { reused_files, ..reuse.finish(step) };
        for file in &files {
            figures.mended.add(Mend::ByteOrderMark, file.wrapping.byte_order_mark.into());
            figures.mended.add(Mend::Utf16, file.wrapping.utf16.into());
        }
        Ok(figures)
    })
}

fn has_statements(done: &jobs::read::Done) -> Result<(), String> {
    match (done.quads.lines(), done.rejects.lines()) {
        (0, 0) => Err("the input has no statement".to_owned()),
        (0, rejects) => {
            Err(format!("the input has no statement, only {}; --strict shows the first", count(rejects, "reject")))
        }
        _ => Ok(()),
    }
}

pub fn quads_by_file(mut declare: Declaration) -> Step {
    let options = Options { source_is_file: true, ..declare.setting(|it| it.settings.ingest.options()) };
    let files = declare.files(|it| it.for_engine(&it.inputs.files));
    let quads_by_file = declare.write(ingest::QUADS_BY_FILE);
    declare.run(move |step| {
        let done = step.run_on_files(&files, jobs::Read { options: options.clone() })?;
        step.provide(&quads_by_file, &done.quads);
        Ok(())
    })
}

/// A step of its own, so that a later run can list the sources of `quads` without reading the user's files again.
fn sources(mut declare: Declaration) -> Step {
    let (quads, sources) = (declare.read(ingest::QUADS), declare.write(ingest::SOURCES));
    declare.run(move |step| {
        let listed = match step.if_there(ingest::SOURCES_SEEN) {
            Some(listed) => listed,
            None => step.run(jobs::Sources { quads: &quads })?.sources,
        };
        step.provide(&sources, &listed);
        Ok(())
    })
}

fn summary(figures: &Figures, request: &Request) -> Vec<String> {
    let (statements, files) = (figures.quads, request.inputs.files.len() as u64);
    let rejected = match figures.rejects {
        0 => "none rejected".to_owned(),
        rejects => format!("{} rejected (the dataset `rejects` says where and why)", number(rejects)),
    };
    let mut lines = vec![format!("{} from {}, {rejected}", count(statements, "statement"), count(files, "file"))];
    lines.extend(figures.mended.iter().map(|(mend, times)| {
        let guess =
            if mend == Mend::LegacyBytes { ", read as Windows-1252; convert any other encoding first" } else { "" };
        format!("mended {} × {}{guess}", number(times), mend.description())
    }));
    if let reused @ 1.. = figures.reused_files {
        lines.push(format!("{} not read again, but taken from the previous run", count(reused, "file")));
    }
    if let empty @ 1.. = figures.empty_documents {
        lines.push(format!("{} held no statement", count(empty, "file")));
    }
    lines
}
