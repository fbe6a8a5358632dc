//! `quadmill run`

use std::collections::BTreeMap;
use std::time::Instant;

use anyhow::Result;
use indicatif::HumanBytes;
use quadmill_engine::progress::say;
use quadmill_engine::run_dir::{self, Manifest, RunDir, Status, Stored};
use quadmill_engine::wording::{count, shell_word};
use quadmill_engine::{engines, failure, storage};
use quadmill_stages::datasets;
use serde_json::json;

use crate::cli::RunArgs;
use crate::schedule::{Ledger, Request, Schedule};
use crate::settings::Settings;
use crate::{report, results};

pub fn run(args: &RunArgs) -> Result<()> {
    run_with(Settings::load(args)?, args)
}

pub fn run_with(settings: Settings, args: &RunArgs) -> Result<()> {
    let start = Instant::now();
    let mut request = Request::new(settings, args)?;
    let engine = engines::from_settings(&request.settings.for_engine(), false)?;
    let (dir, manifest) = RunDir::open(engine.places(&args.out)?, datasets::PUBLIC.iter().map(|dataset| dataset.name))?;
    let resumes = manifest.status == Status::Unfinished && !manifest.jobs.is_empty();
    let ledger = Ledger::new(manifest, Some(&dir));

    let result = (|| {
        datasets::PUBLIC.iter().try_for_each(|dataset| dir.check_ours(dataset.name))?;
        let temporary = storage::is_remote(&args.out).then(tempfile::tempdir).transpose()?;
        request
            .inputs
            .save_streams(&temporary.as_ref().map_or(args.out.join(run_dir::WORK), |dir| dir.path().into()))?;
        if resumes {
            say(&format!("resuming the unfinished run in {}", args.out.display()));
        }
        let schedule = Schedule::new(&request, engine.as_ref(), &dir.places);
        schedule.run(&ledger)?;
        let removed = ledger.close(&schedule)?;
        if ledger.jobs_run() + ledger.reused() > 0 {
            storage::remove_all(&args.out.join(results::INDEXES))?;
        }
        let manifest = ledger.manifest().clone();
        report::write(&dir.places, &manifest, &schedule.findings(&manifest))?;
        let work = match ledger.jobs_run() {
            0 if ledger.reused() > 0 => "Nothing has changed since the previous run.".to_owned(),
            0 => "Nothing to do: all is up to date.".to_owned(),
            jobs => format!("\nDone: {} in {:.1} s.", count(jobs, "job"), start.elapsed().as_secs_f64()),
        };
        work.lines().for_each(say);
        summarise(&schedule, &manifest, &removed);
        if !args.json {
            return Ok(());
        }
        let sizes = |stored: &Stored| json!({"lines": stored.dataset.lines, "bytes": stored.dataset.stored_bytes});
        failure::print(&format!(
            "{}\n",
            json!({
                "out": args.out.to_string_lossy(),
                "jobs": ledger.jobs_run(),
                "seconds": start.elapsed().as_secs_f64(),
                "datasets": BTreeMap::from_iter(manifest.datasets.iter().map(|(name, stored)| (name, sizes(stored)))),
                "findings": Vec::from_iter(schedule.findings(&manifest).iter().map(|(stage, text)| json!({"stage": stage, "text": text}))),
            })
        ))
    })();
    if result.is_err() && ledger.jobs_run() + ledger.reused() == 0 {
        dir.undo(resumes);
    }
    result
}

fn summarise(schedule: &Schedule<'_>, manifest: &Manifest, removed: &[String]) {
    let mut last_heading = "";
    let mut findings = schedule.findings(manifest);
    if !removed.is_empty() {
        findings.push((
            "removed",
            format!("{}: made from other input or settings, and not asked for now", removed.join(", ")),
        ));
    }
    for (heading, line) in findings {
        say(&format!(
            "  {:<13}{line}",
            if std::mem::replace(&mut last_heading, heading) == heading { "" } else { heading }
        ));
    }
    let out = shell_word(&schedule.places.root.display().to_string());
    say(&format!("Datasets (print one with `quadmill cat {out} NAME`):"));
    for dataset in datasets::PUBLIC {
        if let Some(stored) = manifest.published(dataset.name) {
            let (lines, bytes) =
                (count(stored.dataset.lines, "line"), HumanBytes(stored.dataset.stored_bytes).to_string());
            say(&format!("  {:<17}{lines:>18}{bytes:>13}", dataset.name));
        }
    }
    if manifest.published("report").is_some() {
        say(&format!("Report: {}", schedule.places.root.join(report::FILE).display()));
    }
}
