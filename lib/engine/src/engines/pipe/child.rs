//! One task as a child process.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};

use quadmill_streaming::blocks::{Block, LineBlocks};
use quadmill_streaming::protocol::{COUNTER_PREFIX, Role};
use quadmill_streaming::untyped::{Counters, JobType, SHUFFLE, Setup, Sink};
use quadmill_streaming::{Error, ErrorKind, IoContext, Result, Split, lines};

use crate::submission::Submission;
use crate::task::{JOB_FILE, JobFile};

const PIPE_BUFFER_BYTES: usize = 128 << 10;
const LONGEST_COUNTER_NAME: usize = 64;

/// Starts the tasks of one job, in the job's directory.
pub struct Children<'a> {
    programs: &'a Path,
    kind: &'static JobType,
    dir: PathBuf,
    reducers: usize,
    mappers_started: AtomicUsize,
}

impl<'a> Children<'a> {
    pub fn new(
        programs: &'a Path,
        submission: &Submission<'_>,
        mut setup: Setup,
        reducers: usize,
    ) -> anyhow::Result<Self> {
        let dir = std::path::absolute(&submission.dir)?;
        std::fs::create_dir_all(&dir)?;
        setup.scratch = None;
        // Like Hadoop, give side files short names in the task's directory.
        for (name, side) in &mut setup.sides {
            for (number, file) in side.files.iter_mut().enumerate() {
                let alias = format!("{name}-{number}-{}", file.file_name().unwrap_or_default().display());
                let alias = alias.replace('/', "-");
                std::os::unix::fs::symlink(std::path::absolute(&file)?, dir.join(&alias))?;
                *file = alias.into();
            }
        }
        std::fs::write(dir.join(JOB_FILE), serde_json::to_vec(&JobFile { setup, packing: None })?)?;
        Ok(Self { programs, kind: submission.job.kind, dir, reducers, mappers_started: AtomicUsize::new(0) })
    }

    pub fn sort_fields(&self) -> usize {
        self.kind.reduce.map_or(0, |reduce| reduce.keys.sort)
    }

    /// Runs a mapper on what `feed` writes, which is `split` of the file at `path`.
    pub fn map(
        &self,
        split: &Split,
        path: &Path,
        sink: &mut dyn Sink,
        feed: impl FnOnce(&mut dyn Write) -> Result<()> + Send,
    ) -> Result<Counters> {
        let mut command = self.command(Role::Map, self.mappers_started.fetch_add(1, Ordering::Relaxed));
        command.env("mapreduce_map_input_file", format!("file:{}", path.display()));
        command.arg("--split").arg(serde_json::json!(split).to_string());
        run(command, Role::Map, self.kind.map_outputs(), sink, feed)
    }

    /// Runs a combiner or a reducer on what `feed` writes.
    pub fn run(
        &self,
        role: Role,
        partition: usize,
        sink: &mut dyn Sink,
        feed: impl FnOnce(&mut dyn Write) -> Result<()> + Send,
    ) -> Result<Counters> {
        run(
            self.command(role, partition),
            role,
            if role == Role::Reduce { self.kind.outputs } else { SHUFFLE },
            sink,
            feed,
        )
    }

    fn command(&self, role: Role, partition: usize) -> Command {
        let mut command = Command::new(self.programs.join(role.program()));
        let is_map = role != Role::Reduce;
        let attempt = format!("attempt_local1_0001_{}_{partition:06}_0", if is_map { 'm' } else { 'r' });
        command.args([self.kind.name, "--job-file", JOB_FILE]).current_dir(&self.dir).env("TMPDIR", &self.dir).envs([
            ("mapreduce_job_id", "job_local1_0001".to_owned()),
            ("mapreduce_job_reduces", self.reducers.to_string()),
            ("mapreduce_task_attempt_id", attempt),
            ("mapreduce_task_ismap", is_map.to_string()),
            ("mapreduce_task_partition", partition.to_string()),
        ]);
        command
    }
}

fn run(
    mut command: Command,
    role: Role,
    outputs: &[&str],
    sink: &mut dyn Sink,
    feed: impl FnOnce(&mut dyn Write) -> Result<()> + Send,
) -> Result<Counters> {
    let program = role.program();
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .doing(|| format!("start {program}"))?;
    let (Some(stdin), Some(stdout), Some(stderr)) = (child.stdin.take(), child.stdout.take(), child.stderr.take())
    else {
        return Err(Error::new(ErrorKind::Io, format!("cannot connect to {program}")));
    };
    let (fed, collected, log) = std::thread::scope(|scope| {
        let feeder = scope.spawn(|| {
            let mut stdin = BufWriter::with_capacity(PIPE_BUFFER_BYTES, stdin);
            feed(&mut stdin).and_then(|()| stdin.flush().doing(|| format!("feed {program}")))
        });
        let logger = scope.spawn(|| read_log(stderr));
        // If this fails, the child finds its stdout closed and ends.
        let collected = collect(stdout, outputs, sink);
        (feeder.join(), collected, logger.join())
    });
    let status = child.wait().doing(|| format!("wait for {program}"))?;
    let (fed, (counters, last_words)) =
        fed.and_then(|fed| Ok((fed, log?))).unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    collected?;
    if !status.success() {
        return Err(match last_words.strip_prefix(&format!("{program}: ")) {
            Some(message) if status.code() == Some(ErrorKind::Input as i32) => Error::new(ErrorKind::Input, message),
            _ => Error::new(ErrorKind::Io, format!("{program} ended with {status}. {last_words}").trim_end()),
        });
    }
    fed.map(|()| counters)
}

/// Sends each line of a child's stdout to its output.
fn collect(stdout: impl Read, outputs: &[&str], sink: &mut dyn Sink) -> Result<()> {
    let (mut reader, mut block) = (LineBlocks::new(stdout, usize::MAX), Block::default());
    let mut sorted_out = vec![Vec::new(); outputs.len()];
    while reader.read(&mut block).doing(|| "read from a task")? {
        for line in lines::text(&block) {
            let untagged =
                |(index, name): (usize, &&str)| Some((index, line.strip_prefix(name.as_bytes())?.strip_prefix(b"\t")?));
            let found =
                if outputs.len() == 1 { Some((0, line)) } else { outputs.iter().enumerate().find_map(untagged) };
            let (index, record) = found.ok_or_else(|| Error::record("tagged", line))?;
            sorted_out[index].extend_from_slice(record);
            sorted_out[index].push(b'\n');
        }
        for (index, lines) in sorted_out.iter_mut().enumerate().filter(|(_, lines)| !lines.is_empty()) {
            sink.write(index, lines)?;
            lines.clear();
        }
    }
    Ok(())
}

/// The counters on a child's stderr, and the last line that was meant for people.
fn read_log(stderr: impl Read) -> (Counters, String) {
    let (mut counters, mut last_words) = (Counters::default(), String::new());
    for line in BufReader::new(stderr).split(b'\n').map_while(io::Result::ok) {
        let line = String::from_utf8_lossy(&line);
        // Hadoop drops a counter with a comma in its name, and cuts long names.
        if let Some((name, amount)) = line.strip_prefix(COUNTER_PREFIX).and_then(|counter| counter.split_once(',')) {
            counters.add(&format!("{name:.LONGEST_COUNTER_NAME$}"), amount.parse().unwrap_or(0));
        } else if !line.starts_with("reporter:") {
            last_words = line.into_owned();
        }
    }
    (counters, last_words)
}
