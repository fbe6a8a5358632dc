//! Running Hadoop's client for one job, and reading its log as it goes.

use std::io::{self, BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::client_log::Report;
use crate::progress::{self, Bar};
use crate::storage::helper;

static STOPPING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Makes Ctrl-C and SIGTERM kill the running jobs before the run ends. A second signal ends it at once, and leaves the
/// killing to the helper. SIGHUP is left alone, or a run under `nohup` would stop at logout.
pub fn stop_on_signals() -> Result<()> {
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_shutdown(signal, 1, Arc::clone(&STOPPING))?;
        signal_hook::flag::register(signal, Arc::clone(&STOPPING))?;
    }
    Ok(())
}

pub fn check_signals() -> Result<()> {
    ensure!(!STOPPING.load(Ordering::Relaxed), "stopped by a signal; the same command resumes the run");
    Ok(())
}

/// Runs `command` in `dir`. Fails only if it could not be run to its end.
pub fn run(command: &[String], dir: &Path, title: &str, bar: &Bar) -> Result<Report> {
    check_signals()?;
    let (log, writer) = io::pipe()?;
    let mut client = Command::new(&command[0])
        .args(&command[1..])
        .current_dir(dir)
        // Counters and progress are logged at this level.
        .env("HADOOP_ROOT_LOGGER", "INFO,console")
        .stdin(Stdio::null())
        .stdout(writer.try_clone()?)
        .stderr(writer)
        .process_group(0)
        .spawn()
        .with_context(|| format!("cannot start {}", command[0]))?;
    let process = client.id().to_string();
    helper::call("client", &process, "started")?;
    let (sender, lines) = mpsc::channel();
    std::thread::spawn(move || {
        BufReader::new(log).split(b'\n').map_while(io::Result::ok).try_for_each(|line| sender.send(line))
    });

    let (mut report, mut shown, mut is_stopped) = (Report::default(), (0, 0), false);
    bar.start("queued", 200);
    loop {
        if !is_stopped && check_signals().is_err() {
            // The whole group, in case `hadoop` is a script that has not handed over to Java. The log is still read
            // to its end, since the client may just have submitted the job.
            is_stopped = true;
            Command::new("sh").args(["-c", &format!("kill -KILL -{process}")]).stderr(Stdio::null()).status()?;
        }
        let (had_id, was_running) = (report.id.is_some(), report.was_running);
        match lines.recv_timeout(Duration::from_millis(100)) {
            Ok(line) => report.read(&String::from_utf8_lossy(&line)),
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if let Some(id) = report.id.as_ref().filter(|_| !had_id && !report.is_local()) {
            helper::call("job", id, "started")?;
        }
        if report.was_running && !was_running {
            let url = report.url.as_deref().filter(|_| !report.is_local()).unwrap_or_default();
            progress::say(
                format!("started    {title:<30} {} {url}", report.id.as_deref().unwrap_or_default()).trim_end(),
            );
        }
        if report.percent != std::mem::replace(&mut shown, report.percent) {
            bar.show_percentages(title, report.percent);
        }
    }
    report.succeeded = client.wait()?.success();
    helper::call("client", &process, "ended")?;
    if let Some(id) = &report.id {
        // A client that died leaves its job running.
        helper::call("job", id, if report.succeeded { "ended" } else { "kill" })?;
    }
    if !report.succeeded {
        check_signals()?;
    }
    Ok(report)
}
