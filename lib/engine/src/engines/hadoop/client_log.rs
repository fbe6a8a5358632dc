//! Reading the log of Hadoop's client, line by line.

use quadmill_streaming::protocol::Role;
use quadmill_streaming::untyped::Counters;

const EXIT_CODE: &str = "subprocess failed with code ";
/// What the client says of a failure, the most telling first.
pub const CLIENT_CLUES: [&str; 8] = [
    "is running beyond",
    "Cannot run program",
    "OutOfMemoryError",
    EXIT_CODE,
    "Error Launching job",
    "failed with state",
    "Exception",
    "ERROR",
];

pub fn is_tasks_own(line: &str) -> bool {
    let is_ours = Role::ALL.iter().any(|role| {
        line.trim_start_matches("./").strip_prefix(role.program()).is_some_and(|rest| rest.starts_with(": "))
    });
    is_ours || line.contains("GLIBC_") || line.contains("panicked at") || line.starts_with("memory allocation of")
}

fn is_clue(line: &str) -> bool {
    is_tasks_own(line) || CLIENT_CLUES.iter().any(|clue| line.contains(clue))
}

/// What the client has said of its job.
#[derive(Default)]
pub struct Report {
    pub id: Option<String>,
    pub url: Option<String>,
    /// Of map and reduce.
    pub percent: (u64, u64),
    /// Those of the last block, since the local job runner also prints one for each task.
    counters: Option<Counters>,
    in_our_group: bool,
    /// The client has begun to follow the job.
    pub was_running: bool,
    pub succeeded: bool,
    /// The lines that may explain a failure.
    pub clues: Vec<String>,
}

impl Report {
    pub fn read(&mut self, line: &str) {
        if let Some(counter) = line.strip_prefix("\t\t") {
            if let (true, Some(counters), Some((name, sum))) =
                (self.in_our_group, &mut self.counters, counter.rsplit_once('='))
            {
                counters.add(name, sum.parse().unwrap_or(0));
            }
        } else if line.starts_with('\t') {
            self.in_our_group = line.trim() == "quadmill";
        } else if line.contains("Counters: ") {
            self.counters = Some(Counters::default());
        } else if let Some((_, url)) = line.split_once("The url to track the job: ") {
            self.url = Some(url.trim().to_owned());
        } else if let Some((_, id)) =
            line.split_once("Submitting tokens for job: ").or_else(|| line.split_once("Running job: "))
        {
            self.id = Some(id.trim().to_owned());
            self.was_running |= line.contains("Running job: ");
        } else if let Some(percent) = percentages(line) {
            self.percent = percent;
        } else if is_clue(line) && self.clues.len() < 1000 {
            self.clues.push(line.to_owned());
        }
    }

    pub fn is_local(&self) -> bool {
        self.id.as_ref().is_some_and(|id| id.starts_with("job_local"))
    }

    /// The counters of a job that succeeded. Without them a result cannot be used.
    pub fn outcome(&self) -> Option<Counters> {
        self.counters.clone().filter(|_| self.succeeded)
    }

    pub fn was_killed(&self) -> bool {
        self.clues.iter().any(|clue| clue.contains("state KILLED"))
    }

    /// That of the last task that failed.
    pub fn exit_code(&self) -> Option<u32> {
        let after = self.clues.iter().rev().find_map(|clue| clue.split_once(EXIT_CODE))?.1;
        after.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    }

    /// Whether a task failed, and not for a reason that it would meet again.
    pub fn may_pass_another_time(&self) -> bool {
        self.was_running
            && !self.succeeded
            && !self.is_local()
            && !self.was_killed()
            && !matches!(self.exit_code(), Some(2..=4))
    }
}

fn percentages(line: &str) -> Option<(u64, u64)> {
    let (map, reduce) = line.rsplit_once(" map ")?.1.trim_end().strip_suffix('%')?.split_once("% reduce ")?;
    Some((map.parse().ok()?, reduce.parse().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_block_of_counters_is_the_jobs() {
        let log = "2026-01-01 INFO mapreduce.JobSubmitter: Submitting tokens for job: job_17_10001
INFO mapreduce.Job: The url to track the job: http://master:8088/proxy/application_17_10001/
INFO mapred.Task: Final Counters for attempt_17_10001_m_000000_0: Counters: 2
\tquadmill
\t\tlines.quads=1
INFO mapreduce.Job:  map 100% reduce 33%
INFO mapreduce.Job: Counters: 3
\tquadmill
\t\tchange=1999999999999999999
\t\tlines.quads=7
\tShuffle Errors
\t\tBAD_ID=4";
        let mut report = Report::default();
        log.lines().for_each(|line| report.read(line));
        assert_eq!((report.id.as_deref(), report.percent), (Some("job_17_10001"), (100, 33)));
        assert!(report.url.is_some() && report.outcome().is_none());
        assert_eq!(
            report.counters.unwrap().iter().collect::<Vec<_>>(),
            [("change", 1_999_999_999_999_999_999), ("lines.quads", 7)]
        );
    }
}
