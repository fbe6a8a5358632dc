//! The engine that submits each job to a cluster, with `hadoop jar hadoop-streaming.jar`.

mod client;
mod client_log;
mod command;
mod diagnosis;
mod pieces;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, ensure};
use quadmill_streaming::Id;
use quadmill_streaming::packed::{BYTES_READ, Packing};
use quadmill_streaming::parts::{self, Packer};
use quadmill_streaming::protocol::Role;
use quadmill_streaming::untyped::{Counters, Setup, Side, lines_counter};

use self::command::{Container, PIECES_FILE, Streaming};
use super::{Engine, find_programs};
use crate::failure::Usage;
use crate::progress::{self, Bar};
use crate::run_dir::{DatasetFiles, Places};
use crate::settings::{self, Settings};
use crate::storage::{self, helper, installation};
use crate::submission::{Input, Submission};
use crate::task::{JOB_FILE, JobFile};
use crate::wording::shell_word;

pub struct Hadoop {
    settings: settings::Hadoop,
    reducers: usize,
    /// Absent only in a plan on a machine without Hadoop.
    installed: Option<(PathBuf, PathBuf)>,
    programs: PathBuf,
    /// The files of this machine that have been copied to the cluster.
    uploads: Mutex<HashSet<PathBuf>>,
}

impl Hadoop {
    pub fn new(settings: &Settings, is_dry_run: bool) -> Result<Self> {
        let installed = installation::command("hadoop").and_then(|hadoop| {
            installation::streaming_jar(&settings.hadoop.streaming_jar, &hadoop).map(|jar| (hadoop, jar))
        });
        let installed = if is_dry_run { installed.ok() } else { Some(installed?) };
        let programs = match &settings.hadoop.binaries[..] {
            "" => find_programs()?,
            dir => {
                for program in Role::ALL.map(Role::program) {
                    ensure!(Path::new(dir).join(program).is_file(), "there is no {program} in {dir} (hadoop.binaries)");
                }
                dir.into()
            }
        };
        if !is_dry_run {
            client::stop_on_signals()?;
        }
        Ok(Self {
            settings: settings.hadoop.clone(),
            reducers: settings.reducers.into(),
            installed,
            programs,
            uploads: Mutex::default(),
        })
    }

    /// Where the cluster finds `path`. A file on this machine is first copied there, if `really`.
    fn on_cluster(&self, places: &Places, path: &Path, really: bool) -> Result<PathBuf> {
        if storage::is_remote(path) {
            return Ok(path.to_owned());
        }
        // Hadoop tells by the name whether it can split bzip2.
        let suffix = if path.to_string_lossy().ends_with(".bz2") { ".bz2" } else { "" };
        let name = format!("u{}{suffix}", Id::of(path.as_os_str().as_encoded_bytes()));
        let copy = places.work.join("uploads").join(name);
        let mut uploads = self.uploads.lock().unwrap_or_else(PoisonError::into_inner);
        if really && !uploads.contains(path) {
            client::check_signals()?;
            storage::transfer(path, &copy)
                .with_context(|| format!("cannot copy {} to {}", path.display(), copy.display()))?;
            uploads.insert(path.to_owned());
        }
        Ok(copy)
    }

    /// Works out the job's command line and the two files that go with it.
    fn prepare(&self, submission: &Submission<'_>, really: bool) -> Result<(Streaming, JobFile, String)> {
        let (job, places) = (submission.job, submission.places);
        let on_cluster = |path: &Path| self.on_cluster(places, path, really);
        let mut files = Vec::new();
        let roles = [
            Some(Role::Map),
            job.kind.reduce.and_then(|reduce| reduce.combiner).and(Some(Role::Combine)),
            job.kind.reduce.and(Some(Role::Reduce)),
        ];
        for program in roles.into_iter().flatten().map(Role::program) {
            files.push((on_cluster(&self.programs.join(program))?, program.to_owned()));
        }
        let mut setup = Setup { params: job.params.clone(), ..Setup::default() };
        for (name, dataset) in &job.sides {
            let side =
                setup.sides.entry((*name).to_owned()).or_insert(Side { lines: Some(dataset.lines), ..Side::default() });
            for (number, dir) in dataset.dirs.iter().enumerate() {
                let (alias, path) = (format!("side-{name}-{number}"), places.resolve(dir));
                let parts = if really {
                    DatasetFiles { dirs: vec![dir.clone()], ..DatasetFiles::default() }.parts(places)?
                } else {
                    Vec::new()
                };
                // A whole directory keeps the command line short, however many parts there are.
                if storage::is_remote(&path) {
                    side.files.extend(
                        parts.iter().map(|(part, _)| Path::new(&alias).join(part.file_name().unwrap_or_default())),
                    );
                    files.push((path, alias));
                    continue;
                }
                for (index, (part, _)) in parts.iter().enumerate() {
                    side.files.push(format!("{alias}-{index}").into());
                    files.push((on_cluster(part)?, format!("{alias}-{index}")));
                }
            }
        }
        for (number, (name, path)) in job.files.iter().enumerate() {
            let alias = format!("file-{number}");
            setup.sides.insert(name.clone(), Side::of_file(alias.clone().into()));
            files.push((on_cluster(path)?, alias));
        }
        let tasks = pieces::tasks(submission, self.settings.split_size.0, really, &on_cluster)?;
        let streaming = Streaming::new(submission, &self.settings, self.reducers, &tasks, files);
        let codecs = submission.outputs().map(|(_, codec)| codec).collect();
        let packing = Some(Packing { codecs, part_bytes: self.settings.split_size.0 });
        Ok((streaming, JobFile { setup, packing }, tasks.listing))
    }

    fn command_line(&self, streaming: &Streaming) -> Vec<String> {
        let (hadoop, jar) = self.installed.clone().unwrap_or(("hadoop".into(), "hadoop-streaming.jar".into()));
        let start = [hadoop.display().to_string(), "jar".to_owned(), jar.display().to_string()];
        start.into_iter().chain(streaming.arguments()).collect()
    }
}

impl Engine for Hadoop {
    fn run(&self, submission: &Submission<'_>, bar: &Bar) -> Result<Counters> {
        let (mut streaming, job_file, listing) = self.prepare(submission, true)?;
        let counters = loop {
            // Each client has a directory of its own, where the local job runner also puts its links.
            let dir = tempfile::tempdir()?;
            std::fs::write(dir.path().join(helper::JAR_NAME), helper::JAR)?;
            std::fs::write(dir.path().join(JOB_FILE), serde_json::to_vec(&job_file)?)?;
            std::fs::write(dir.path().join(PIECES_FILE), &listing)?;
            let report = client::run(&self.command_line(&streaming), dir.path(), &submission.job.title(), bar)?;
            match report.outcome() {
                Some(counters) => break counters,
                // In uber mode Hadoop gives a task no second attempt.
                None if streaming.is_uber && report.may_pass_another_time() => {
                    progress::say(&format!(
                        "{} failed in uber mode; submitting it again as an ordinary job",
                        submission.job.title()
                    ));
                    storage::remove_all(&submission.dir)?;
                    streaming.is_uber = false;
                }
                None => return Err(diagnosis::explain(&report)),
            }
        };
        let datasets = submission.job.inputs.iter().filter(|input| matches!(input, Input::Dataset(_)));
        let (read, written) = (counters.get(BYTES_READ), datasets.map(Input::bytes).sum::<u64>());
        ensure!(read == written, "its input is damaged: it has {read} bytes of {written}");

        for (name, codec) in submission.outputs() {
            if counters.get(&lines_counter(name)) == 0 {
                storage::write(
                    &submission.dir.join(name).join(parts::name(0, 0, codec)),
                    &Packer::new(codec)?.finish()?,
                )?;
            }
        }
        Ok(counters)
    }

    fn table_budget(&self) -> u64 {
        Container::of(self.settings.container_memory.0).table_budget()
    }

    fn concurrency(&self) -> usize {
        self.settings.parallel_jobs.into()
    }

    fn places(&self, out: &Path) -> Result<Places> {
        let qualified = |path: &Path| match self.installed {
            Some(_) => helper::qualify(path).with_context(|| format!("cannot use {}", path.display())),
            None if storage::is_remote(path) => Ok(path.to_owned()),
            None => Ok(Path::new("hdfs:///user/USER").join(path.strip_prefix("/").unwrap_or(path))),
        };
        let places = if storage::is_remote(out) {
            Places::in_dir(&qualified(out)?)
        } else {
            // The same run directory finds the same place again, and one on another machine does not.
            let host = std::fs::read("/proc/sys/kernel/hostname").unwrap_or_default();
            let id = Id::of(&host)
                .and(Id::of(std::path::absolute(out)?.components().as_path().as_os_str().as_encoded_bytes()));
            Places { root: out.to_owned(), work: qualified(self.settings.staging.as_ref())?.join(format!("run-{id}")) }
        };
        // Hadoop cuts its lists of files at commas, and reads the rest as globs and URIs.
        let is_unusable = |&c: &char| !c.is_ascii_alphanumeric() && !"/._-=+@~".contains(c);
        let path = places.work.to_string_lossy();
        let after_host = path.split_once("://").map_or_else(|| path.split_once(':'), |(_, rest)| rest.split_once('/'));
        if let Some(character) = after_host.map_or("", |(_, path)| path).chars().find(is_unusable) {
            let what = if storage::is_remote(out) { "--out" } else { "hadoop.staging" };
            let dir = places.work.parent().unwrap_or(&places.work).display();
            return Err(Usage(format!(
                "Hadoop cannot ship files from {dir}, because of the {character:?} in it; choose another {what}"
            ))
            .into());
        }
        Ok(places)
    }

    fn command(&self, submission: &Submission<'_>) -> Result<String> {
        let (streaming, ..) = self.prepare(submission, false)?;
        Ok(self.command_line(&streaming).iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" "))
    }
}
