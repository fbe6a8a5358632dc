//! `quadmill-map`, `quadmill-combine` and `quadmill-reduce`

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{CommandFactory, FromArgMatches, Parser};
use quadmill_streaming::packed::Packing;
use quadmill_streaming::protocol::{self, Role, Wire};
use quadmill_streaming::untyped::{JobType, Setup};
use quadmill_streaming::{Error, ErrorKind, IoContext, Result, Split, parts};
use serde::{Deserialize, Serialize};

use crate::progress;

/// What the engines call their [`JobFile`].
pub(crate) const JOB_FILE: &str = "quadmill-job.json";

/// What an engine tells all tasks of a job.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct JobFile {
    pub setup: Setup,
    /// Present on a cluster.
    pub packing: Option<Packing>,
}

/// Runs one task of a job as a filter, from stdin to stdout. `quadmill plan` shows the jobs of a run.
#[derive(Parser)]
#[command(version, max_term_width = 100)]
struct TaskArgs {
    job: String,
    /// The job's parameters [default: those of the default settings]
    #[arg(long, value_name = "JSON")]
    params: Option<String>,
    /// A side file, or the directory of a dataset
    #[arg(long, value_name = "NAME=PATH")]
    side: Vec<String>,
    /// Which of the job's inputs stdin is [default: the first]
    #[arg(long, value_name = "NAME")]
    input: Option<String>,
    /// Parameters and side files, from an engine
    #[arg(long, value_name = "FILE", hide = true)]
    job_file: Option<PathBuf>,
    /// What stdin is, from an engine
    #[arg(long, value_name = "JSON", hide = true)]
    split: Option<String>,
}

/// Runs the task that the command line asks for, of one of these jobs.
pub fn main(role: Role, jobs: &[JobType]) -> ExitCode {
    let names = PossibleValuesParser::new(jobs.iter().map(|job| PossibleValue::new(job.name).help(job.about)));
    let matches = TaskArgs::command().name(role.program()).mut_arg("job", |job| job.value_parser(names)).get_matches();
    match run(role, jobs, &TaskArgs::from_arg_matches(&matches).unwrap_or_else(|wrong| wrong.exit())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            progress::say(&format!("{}: {error}", role.program()));
            ExitCode::from(error.kind() as u8)
        }
    }
}

fn run(role: Role, jobs: &[JobType], args: &TaskArgs) -> Result<()> {
    let job = jobs.iter().find(|job| job.name == args.job).ok_or_else(|| wrong("the job", "unknown"))?;
    let JobFile { mut setup, packing } = match &args.job_file {
        Some(path) => {
            parse("the job file", &std::fs::read_to_string(path).doing(|| format!("read {}", path.display()))?)?
        }
        None => JobFile::default(),
    };
    if let Some(params) = &args.params {
        setup.params = parse("--params", params)?;
    }
    for side in &args.side {
        let (name, path) = side.split_once('=').ok_or_else(|| wrong("--side", "expected NAME=PATH"))?;
        let path = PathBuf::from(path);
        setup.sides.entry(name.to_owned()).or_default().files.extend(if path.is_dir() {
            parts::list(&path)?
        } else {
            vec![path]
        });
    }
    let wire = match (packing, &args.split) {
        (Some(packing), _) => {
            let task = std::env::var("mapreduce_task_partition").unwrap_or_default();
            Wire::Packed { packing, task: parse("mapreduce_task_partition", &task)? }
        }
        (None, Some(split)) => Wire::Plain(parse("--split", split)?),
        (None, None) => Wire::Plain(Split { input: input_named(job, args.input.as_deref())?, ..Split::default() }),
    };
    protocol::run(job, role, &setup, &wire, io::stdin(), io::stdout().lock())
}

/// An input is also known by its number, from 0.
fn input_named(job: &JobType, name: Option<&str>) -> Result<usize> {
    let Some(name) = name.filter(|&name| name != "0") else { return Ok(0) };
    let found = (0..job.inputs.len()).find(|&at| job.inputs[at] == name || at.to_string() == name);
    found.ok_or_else(|| wrong("--input", &format!("the inputs of {} are [{}]", job.name, job.inputs.join(", "))))
}

fn parse<T: serde::de::DeserializeOwned>(what: &str, json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|cause| wrong(what, &cause.to_string()))
}

fn wrong(what: &str, problem: &str) -> Error {
    Error::new(ErrorKind::Setup, format!("{what} is wrong: {problem}"))
}
