//! One round of a crawl: breadth-first within each domain, and the domains in turn.

mod frontier;

use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use anyhow::Result;
use serde::Serialize;
use serde_json::json;

use self::frontier::Frontier;
use crate::folder::{self, Folder};
use crate::http::{Http, Miss};
use crate::options::Options;
use crate::store::{Copy, Entry, Store};
use crate::visit::{Found, Validators, Visit, Visitor};

/// Parsers of nested syntaxes recurse.
const STACK_BYTES: usize = 16 << 20;
const REPORT_EVERY: Duration = Duration::from_secs(10);

/// What a round has done, and what the crawl holds after it.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[allow(missing_docs)]
pub struct Summary {
    pub documents: u64,
    pub statements: u64,
    pub new: u64,
    pub changed: u64,
    pub unchanged: u64,
    pub removed: u64,
    pub redirects: u64,
    /// URLs that have no document, or none that may be fetched.
    pub skipped: u64,
    pub failed: u64,
    /// URLs that a limit has left in the frontier.
    pub not_visited: u64,
}

type Task = (Entry, Validators);
type Visited = (Entry, Visit);

fn start_workers(visitor: &Arc<Visitor>) -> Result<(Sender<Task>, Receiver<Visited>)> {
    let ((tasks, waiting), (done, visits)) = (mpsc::channel::<Task>(), mpsc::channel());
    let waiting = Arc::new(Mutex::new(waiting));
    for _ in 0..visitor.http.options.connections {
        let (visitor, waiting, done) = (visitor.clone(), waiting.clone(), done.clone());
        let next = move || waiting.lock().unwrap_or_else(PoisonError::into_inner).recv();
        // Nobody waits for them, so that a slow server cannot delay the end.
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            while let Ok((entry, known)) = next() {
                let visit =
                    std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| visitor.visit(&entry.url, &known)));
                let failed = |_| Visit { status: None, outcome: Err(Miss::Failed("it cannot be parsed".to_owned())) };
                let _ = done.send((entry, visit.unwrap_or_else(failed)));
            }
        })?;
    }
    Ok((tasks, visits))
}

/// Stores what a visit has brought, and follows its links. Gives whether the crawl has statements of the URL.
fn record(store: &Store, frontier: &mut Frontier<'_>, mut entry: Entry, visit: Visit) -> Result<bool> {
    let old = store.copy(&entry.url)?;
    let (had, old_quads) =
        (old.as_ref().is_some_and(|old| old.statements > 0), old.as_ref().map_or(&[][..], |old| &old.quads));
    let mut line = json!({"url": entry.url, "time": httpdate::fmt_http_date(SystemTime::now()), "status": visit.status, "depth": entry.depth});
    let (outcome, reason, new) = match visit.outcome {
        Ok(Found::Unchanged) => (if had { "unchanged" } else { "skipped" }, None, None),
        Ok(Found::Redirect(target)) => {
            line["location"] = json!(target);
            let reason = frontier.dead_end(&entry, &target)?;
            ("redirect", reason, Some(Some(Copy { redirect: Some(target), ..Copy::default() })))
        }
        Ok(Found::Document(document, validators)) => {
            document.contexts.iter().try_for_each(|context| store.keep_context(context))?;
            let (quads, statements) = (document.packed(), document.statements);
            (line["statements"], line["rejects"]) = (json!(statements), json!(document.rejects));
            let outcome = match (had, statements) {
                (false, 0) => "skipped",
                (false, _) => "new",
                (true, 0) if document.rejects > 0 => "failed",
                (true, 0) => "removed",
                (true, _) if quads == old_quads => "unchanged",
                (true, _) => "changed",
            };
            let copy = Copy { validators, redirect: None, statements, alternates: document.alternates, quads };
            let reason = document.first_reject.or((statements == 0).then(|| "it has no statement".to_owned()));
            (outcome, reason, (outcome != "failed").then_some(Some(copy)))
        }
        Err(Miss::Gone(reason)) => (if had { "removed" } else { "skipped" }, Some(reason), Some(None)),
        Err(Miss::Failed(reason) | Miss::Again(reason)) => ("failed", Some(reason), None),
    };
    if let Some(new) = &new {
        store.keep(&entry, new.as_ref(), old_quads != new.as_ref().map_or(&[][..], |new| &new.quads))?;
    }
    let (copy, is_kept) = new.map_or((old, had), |new| {
        let is_kept = new.as_ref().is_some_and(|new| new.statements > 0);
        (new, is_kept)
    });
    (line["outcome"], line["reason"], line["kept"]) = (json!(outcome), json!(reason), json!(is_kept));
    store.log(&entry.domain, outcome, is_kept, &line.to_string())?;
    entry.is_done = true;
    store.put(&entry)?;
    copy.map_or(Ok(()), |copy| frontier.follow(&entry, copy))?;
    Ok(is_kept)
}

/// Visits URLs until there are none, or a limit is reached. Gives whether that was the limit on time.
fn visit_all(store: &Store, frontier: &mut Frontier<'_>, visitor: &Arc<Visitor>, say: &dyn Fn(&str)) -> Result<bool> {
    let (options, (tasks, visits)) = (&visitor.http.options, start_workers(visitor)?);
    let (start, mut last_report, mut kept, mut busy) = (Instant::now(), Instant::now(), store.kept_in_round()?, 0);
    loop {
        if options.max_seconds > 0 && start.elapsed().as_secs() >= options.max_seconds {
            return Ok(true);
        }
        let has_room = |busy| {
            busy < u64::from(options.connections) && (options.max_documents == 0 || kept + busy < options.max_documents)
        };
        while let Some(entry) = has_room(busy).then(|| frontier.take()).transpose()?.flatten() {
            let known = store.validators(&entry.url)?;
            tasks.send((entry, known))?;
            busy += 1;
        }
        let pause = frontier.pause().filter(|_| has_room(busy));
        if busy == 0 && pause.is_none() {
            return Ok(false);
        }
        let first = visits.recv_timeout(pause.unwrap_or(Duration::MAX).min(Duration::from_millis(250)));
        store.begin()?;
        for (taken, visit) in first.into_iter().chain(visits.try_iter()) {
            // A shorter way to it may have been found meanwhile.
            let entry = store.entry(&taken.url)?.unwrap_or(taken);
            let domain = entry.domain.clone();
            if matches!(visit.outcome, Err(Miss::Again(_))) && entry.tries < options.retries {
                store.put(&Entry { tries: entry.tries + 1, ..entry })?;
            } else {
                kept += u64::from(record(store, frontier, entry, visit)?);
            }
            frontier.give_back(domain);
            busy -= 1;
        }
        store.commit()?;
        if last_report.elapsed() > REPORT_EVERY {
            last_report = Instant::now();
            say(&format!(
                "{:>7.0} s  {kept} documents, {} URLs waiting",
                start.elapsed().as_secs_f64(),
                store.waiting()?
            ));
        }
    }
}

/// Crawls from `seeds` into `dir`: anew, again, or on from where a crawl was killed. `say` takes lines of progress.
pub fn crawl(seeds: &[String], dir: &Path, options: &Options, say: &dyn Fn(&str)) -> Result<Summary> {
    let visitor = Arc::new(Visitor::new(Http::new(options.normal())?));
    let (folder, was_finished) = (Folder::open(dir)?, folder::is_finished(dir)?);
    match was_finished {
        Some(false) => say(&format!("resuming the unfinished crawl in {}", dir.display())),
        Some(true) => Store::open(&folder)?.end_round()?,
        None => {}
    }
    folder.mark(None)?;
    let store = Store::open(&folder)?;
    let mut frontier = Frontier::new(&store, &visitor.http)?;
    store.begin()?;
    seeds.iter().try_for_each(|seed| frontier.sow(seed))?;
    store.commit()?;
    let is_out_of_time = visit_all(&store, &mut frontier, &visitor, say)?;

    // What there was no time for may well be there still.
    let unreached = if is_out_of_time { 0 } else { store.drop_unreached()? };
    store.export(&folder)?;
    let [documents, statements] = store.totals()?;
    let summary = Summary {
        documents,
        statements,
        new: store.logged("new")?,
        changed: store.logged("changed")?,
        unchanged: store.logged("unchanged")?,
        removed: store.logged("removed")? + unreached,
        redirects: store.logged("redirect")?,
        skipped: store.logged("skipped")?,
        failed: store.logged("failed")?,
        not_visited: store.waiting()?,
    };
    folder.mark(Some(&summary))?;
    Ok(summary)
}
