//! `status.json` and `schedule.log`: what a schedule is doing, for monitoring.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use jiff::{Timestamp, ZonedDateTime};
use quadmill_engine::{progress, storage, wording};
use serde::{Deserialize, Serialize};

const STATUS: &str = "status.json";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Status {
    format_version: u32,
    state: String,
    pid: u32,
    updated: String,
    next_cycle: Option<String>,
    last_start: Option<String>,
    last_success: Option<String>,
    last_failure: Option<String>,
    /// Of the last cycle, if it has failed.
    error: Option<String>,
    failures_in_a_row: u32,
    latest: Option<String>,
    pub crawl: serde_json::Value,
}

pub struct Monitor {
    root: PathBuf,
    status: Mutex<Status>,
    /// Whether the last cycle before this process never came to a good end.
    pub was_cut_off: bool,
}

fn now() -> String {
    format!("{:.3}", Timestamp::now())
}

impl Monitor {
    pub fn open(root: &Path) -> Self {
        let status: Status =
            fs::read(root.join(STATUS)).ok().and_then(|text| serde_json::from_slice(&text).ok()).unwrap_or_default();
        Self { root: root.to_owned(), was_cut_off: status.last_start > status.last_success, status: Mutex::new(status) }
    }

    pub fn last_start(&self) -> Option<Timestamp> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner).last_start.as_ref()?.parse().ok()
    }

    /// A status that cannot be written is no reason to stop: the disk may have room again for the next cycle.
    fn save(&self, status: &mut Status) {
        (status.format_version, status.pid, status.updated) = (1, std::process::id(), now());
        let (new, text) = (self.root.join(".status.new"), format!("{:#}\n", serde_json::json!(status)));
        if let Err(cause) =
            storage::write(&new, text.as_bytes()).and_then(|()| fs::rename(&new, self.root.join(STATUS)))
        {
            progress::warn(&format!("warning: cannot write {STATUS}: {cause}"));
        }
    }

    pub fn change(&self, change: impl FnOnce(&mut Status)) {
        let mut status = self.status.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut status);
        self.save(&mut status);
    }

    /// Writes to stderr too, which is why a failure to write the log is passed over.
    pub fn log(&self, message: &str) {
        let line = format!("{} {message}", now());
        progress::say(&line);
        let log = File::options().create(true).append(true).open(self.root.join("schedule.log"));
        let _ = log.and_then(|mut log| log.write_all((wording::printable(&line) + "\n").as_bytes()));
    }

    pub fn enter(&self, state: &str) {
        self.change(|status| state.clone_into(&mut status.state));
    }

    pub fn wait_for(&self, time: &ZonedDateTime) {
        self.log(&format!("the next cycle is at {}", time.strftime("%F %T %Z")));
        self.change(|status| {
            (status.state, status.next_cycle) = ("waiting".to_owned(), Some(time.timestamp().to_string()))
        });
    }

    pub fn start_cycle(&self) {
        self.log("a cycle starts");
        self.change(|status| {
            (status.state, status.last_start, status.next_cycle) = ("starting".to_owned(), Some(now()), None)
        });
    }

    pub fn end_cycle(&self, outcome: &Result<String>) {
        self.log(
            &outcome.as_ref().map_or_else(
                |failure| format!("the cycle has failed: {failure:#}"),
                |name| format!("published {name}"),
            ),
        );
        self.change(|status| {
            (status.state, status.error) =
                ("idle".to_owned(), outcome.as_ref().err().map(|failure| format!("{failure:#}")));
            match outcome {
                Ok(name) => {
                    (status.last_success, status.latest, status.failures_in_a_row) =
                        (Some(now()), Some(name.clone()), 0)
                }
                Err(_) => (status.last_failure, status.failures_in_a_row) = (Some(now()), status.failures_in_a_row + 1),
            }
        });
    }

    /// Ends the process, with the status held so that this is its last word.
    pub fn stop(&self) -> ! {
        let mut status = self.status.lock().unwrap_or_else(PoisonError::into_inner);
        self.log("stopped by a signal");
        (status.state, status.next_cycle) = ("stopped".to_owned(), None);
        self.save(&mut status);
        std::process::exit(0)
    }
}
