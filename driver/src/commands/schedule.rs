//! `quadmill schedule`
//!
//! Every step of a cycle can be resumed after a crash, so a signal only has to note that it came, and end the process.

mod home;
mod status;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use jiff::{SignedDuration, Timestamp};
use quadmill_engine::failure::Usage;
use quadmill_engine::storage;
use quadmill_stages::datasets;
use quadmill_stages::identity::Pivot;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use self::home::Home;
use self::status::Monitor;
use super::{crawl, run};
use crate::cli::{RunArgs, ScheduleArgs};
use crate::settings::Settings;

fn settings(args: &ScheduleArgs) -> Result<Settings> {
    let mut settings = Settings::default();
    settings.identity.pivot = Pivot::Stable;
    let settings = settings.overlaid(Some(&args.conf), &args.set)?;
    let own = &settings.schedule;
    let wrong = |what: &str| Err(Usage(format!("{}: {what}", args.conf.display())).into());
    if own.dir.is_empty() || storage::is_remote(own.dir.as_ref()) {
        return wrong("schedule.dir must name a directory on this machine");
    } else if own.seeds.is_empty() && own.inputs.is_empty() {
        return wrong("schedule.seeds or schedule.inputs must say what to read");
    }
    own.only.iter().try_for_each(|name| datasets::named(name).map(drop))?;
    let folder = std::path::absolute(&args.conf)?.parent().map(PathBuf::from).unwrap_or_default();
    std::env::set_current_dir(&folder).with_context(|| format!("cannot go to {}", folder.display()))?;
    Ok(settings)
}

/// Crawls, runs and publishes. Gives the name of the snapshot.
fn cycle(settings: &Settings, home: &Home, monitor: &Monitor) -> Result<String> {
    let (own, paths) = (&settings.schedule, |texts: &[String]| Vec::from_iter(texts.iter().map(PathBuf::from)));
    let mut inputs = paths(&own.inputs);
    if !own.seeds.is_empty() {
        monitor.enter("crawling");
        let summary = crawl::crawl_with(&own.seeds, &home.crawl(), &settings.crawl)?;
        monitor.change(|status| status.crawl = serde_json::json!(summary));
        // The copies that stay would otherwise hide that this machine reaches nothing.
        anyhow::ensure!(summary.new + summary.changed + summary.unchanged > 0, "no document could be fetched");
        inputs.push(home.crawl());
    }
    monitor.enter("running");
    let for_next_cycle = ["quads", "same-as"].map(String::from).into_iter().filter(|_| !own.only.is_empty());
    let args = RunArgs {
        inputs,
        out: home.next(),
        only: own.only.iter().cloned().chain(for_next_cycle).collect(),
        redirects: paths(&own.redirects),
        schema: paths(&own.schema),
        verdicts: paths(&own.verdicts),
        previous: home.latest(),
        ..RunArgs::default()
    };
    run::run_with(settings.clone(), &args)?;
    let name = home.publish()?;
    if let Err(failure) = home.prune(own.keep as usize) {
        monitor.log(&format!("warning: {failure:#}"));
    }
    Ok(name)
}

fn attempt(settings: &Settings, home: &Home, monitor: &Monitor) -> Result<()> {
    monitor.start_cycle();
    let cycle = std::panic::AssertUnwindSafe(|| cycle(settings, home, monitor));
    let outcome = std::panic::catch_unwind(cycle).unwrap_or_else(|_| Err(anyhow!("quadmill has a bug; see stderr")));
    monitor.end_cycle(&outcome);
    outcome.map(drop)
}

/// Looks at the clock now and then, since it may be set, and the machine may sleep.
fn sleep_until(time: Timestamp) {
    while let Ok(rest) = Duration::try_from(time.duration_since(Timestamp::now()))
        && !rest.is_zero()
    {
        std::thread::sleep(rest.min(Duration::from_secs(20)));
    }
}

pub fn schedule(args: &ScheduleArgs) -> Result<()> {
    let settings = settings(args)?;
    let (own, home) = (&settings.schedule, Home::open(settings.schedule.dir.as_ref())?);
    let monitor = Arc::new(Monitor::open(&home.root));
    let (mut signals, watcher) = (Signals::new([SIGTERM, SIGINT])?, monitor.clone());
    std::thread::spawn(move || signals.forever().next().map(|_| watcher.stop()));
    if args.once {
        return attempt(&settings, &home, &monitor);
    }
    let missed = |start| own.next_after(start).is_some_and(|due| due.timestamp() <= Timestamp::now());
    // A cycle that was cut off, or that fell in a time without a scheduler, is made up for at once.
    let mut extra = (monitor.was_cut_off || monitor.last_start().is_some_and(missed)).then(Timestamp::now);
    let mut retries = 0..own.retries;
    loop {
        let regular = own.next_after(Timestamp::now()).context("schedule.cron never comes due again")?;
        let due = extra.filter(|&extra| extra < regular.timestamp()).unwrap_or_else(|| {
            retries = 0..own.retries;
            regular.timestamp()
        });
        monitor.wait_for(&due.to_zoned_datetime(regular.time_zone().clone()));
        sleep_until(due);
        let retry = attempt(&settings, &home, &monitor).err().and_then(|_| retries.next());
        extra =
            retry.and_then(|_| Timestamp::now().checked_add(SignedDuration::from_secs(own.retry_after.into())).ok());
    }
}
