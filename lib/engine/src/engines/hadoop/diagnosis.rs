//! Finding out why a job failed. The client shows only a task's exit code; its own words are in the cluster's logs.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::anyhow;

use super::client;
use super::client_log::{CLIENT_CLUES, Report, is_tasks_own};
use crate::storage::installation;

/// Logs are collected some ten seconds after a job ends.
const LOG_PATIENCE: Duration = Duration::from_secs(60);

pub fn explain(report: &Report) -> anyhow::Error {
    let from_client = CLIENT_CLUES.iter().find_map(|clue| report.clues.iter().rfind(|line| line.contains(clue)));
    let from_client = from_client.map_or("the client gave no reason", |line| line.trim());
    let Some(id) = report.id.as_ref().filter(|_| report.was_running) else {
        return anyhow!("Hadoop did not take the job: {from_client}");
    };
    if report.succeeded {
        return anyhow!("{id} gave no counters; is the job history server running?");
    }
    // Under the local job runner, a task's stderr is the client's.
    let mut own = report.clues.iter().rfind(|line| is_tasks_own(line)).cloned();
    if own.is_none() && !report.is_local() && !report.was_killed() {
        own = from_logs(&id.replace("job_", "application_"));
    }
    let cause = own.as_deref().unwrap_or(from_client);
    let advice = match (report.exit_code(), own.is_some()) {
        _ if cause.contains("GLIBC_") || cause.contains("Cannot run program") => {
            "; ship a static build with hadoop.binaries"
        }
        _ if ["is running beyond", "OutOfMemoryError", "memory allocation"].iter().any(|clue| cause.contains(clue)) => {
            "; raise hadoop.container_memory"
        }
        (Some(2), false) => "; the task binaries may be of another version",
        (Some(3), false) => "; an input file cannot be used, and the task's log says which",
        (Some(4), false) => "; an intermediate dataset is damaged",
        (Some(5), false) => "; a task could not read or write, perhaps for a full disk",
        _ => "",
    };
    let url = report.url.as_ref().filter(|_| !report.is_local()).map(|url| format!(" ({url})")).unwrap_or_default();
    anyhow!("{id} failed: {cause}{advice}{url}")
}

/// The first error line of a task, if the cluster collects logs.
fn from_logs(application: &str) -> Option<String> {
    let (yarn, start) = (installation::command("yarn").ok()?, Instant::now());
    while start.elapsed() < LOG_PATIENCE && client::check_signals().is_ok() {
        let mut command = Command::new(&yarn);
        command.args(["logs", "-applicationId", application, "-log_files", "stderr"]);
        let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
        let lines = BufReader::new(child.stdout.take()?).split(b'\n').map_while(Result::ok);
        let mut collected = false;
        let found = lines.map(|line| String::from_utf8_lossy(&line).into_owned()).find(|line| {
            // Until the job's master has ended, only the logs of running containers are shown.
            collected |= line.contains("LogAggregationType: AGGREGATED");
            is_tasks_own(line)
        });
        let _ = (child.kill(), child.wait());
        if found.is_some() || collected {
            return found;
        }
        std::thread::sleep(Duration::from_secs(2));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn explained(log: &str) -> String {
        let mut report = Report::default();
        log.lines().for_each(|line| report.read(line));
        explain(&report).to_string()
    }

    #[test]
    fn the_most_telling_line_is_chosen() {
        let start = "INFO Running job: job_local1_0001\njava.lang.RuntimeException: subprocess failed with code 3\nERROR Job not successful!";
        assert!(explained(start).ends_with("code 3; an input file cannot be used, and the task's log says which"));
        let own = explained(&format!("quadmill-map: a.nq, line 2: bad\n{start}"));
        assert_eq!(own, "job_local1_0001 failed: quadmill-map: a.nq, line 2: bad");
        assert!(
            explained(&format!("./quadmill-map: /lib/libc.so.6: version `GLIBC_2.34' not found\n{start}"))
                .contains("static build")
        );
        assert!(
            explained(&format!("Container [pid=1] is running beyond the limit\n{start}"))
                .contains("hadoop.container_memory")
        );
        assert!(explained("ERROR Error Launching job : unknown queue: x").starts_with("Hadoop did not take the job"));
    }
}
