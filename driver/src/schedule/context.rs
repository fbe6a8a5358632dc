//! What a step can do: read its inputs, run jobs, and provide its datasets.
//!
//! After a crash a step starts over, but jobs that the manifest has as done give their counters without running. So
//! the step takes the same decisions again, and goes on at the first unfinished job.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::time::Instant;

use anyhow::{Context as _, Result, ensure};
use quadmill_engine::progress::{self, Bar};
use quadmill_engine::run_dir::{Batch, Dataset, JobRecord, Manifest, Places, StepRecord, Stored, WORK};
use quadmill_engine::settings::Rounds;
use quadmill_engine::submission::{Input, Job, Submission};
use quadmill_engine::{storage, wording};
use quadmill_stages::datasets;
use quadmill_streaming::{Counters, ErrorKind, bytes_counter, lines_counter};
use serde_json::json;

use super::ledger::{Ledger, Planned};
use super::{Due, Request, Schedule};
use crate::jobs;
use crate::settings::Settings;
use crate::stages::Step;

/// A finished job.
pub struct Done {
    pub counters: Counters,
    outputs: BTreeMap<&'static str, Dataset>,
}

impl Done {
    pub fn output(&self, name: &str) -> Dataset {
        self.outputs[name].clone()
    }
}

/// What a job of an earlier attempt wrote is gone.
#[derive(Debug, thiserror::Error)]
#[error("an intermediate dataset has gone missing")]
struct Gone;

pub struct Context<'a> {
    schedule: &'a Schedule<'a>,
    ledger: &'a Ledger<'a>,
    step: &'static Step,
    fingerprint: &'a str,
    /// The directories of the step's jobs.
    job_dirs: Vec<String>,
    provided: Vec<(&'static str, Dataset)>,
    figures: Counters,
    read_often: &'a [&'static str],
    /// What a later run needs to take over single part files.
    pub batches: Vec<Batch>,
}

impl<'a> Context<'a> {
    pub(super) fn run(
        schedule: &'a Schedule<'a>,
        ledger: &'a Ledger<'a>,
        Due { step, compute }: Due,
        read_often: &'a [&'static str],
    ) -> Result<()> {
        let attempt = || {
            let fingerprint = schedule.fingerprint(step.name).unwrap_or_default();
            let mut context = Self {
                schedule,
                ledger,
                step,
                fingerprint,
                job_dirs: Vec::new(),
                provided: Vec::new(),
                figures: Counters::default(),
                read_often,
                batches: Vec::new(),
            };
            if compute {
                (step.run)(&mut context)?;
            } else {
                context.provided =
                    step.outputs.iter().filter_map(|&name| Some((name, context.if_there(name)?))).collect();
            }
            context.commit(compute)
        };
        match attempt() {
            Err(failure) if failure.is::<Gone>() => {
                ledger.manifest().jobs.retain(|job| job.step != step.name);
                attempt()
            }
            result => result,
        }
    }

    pub fn request(&self) -> &'a Request {
        self.schedule.request
    }

    pub fn settings(&self) -> &'a Settings {
        &self.schedule.request.settings
    }

    /// Whether this is `plan`, where counters mean nothing and one round stands for all.
    pub fn is_rehearsal(&self) -> bool {
        self.ledger.is_rehearsal()
    }

    /// One of the datasets that the step declares as inputs.
    pub fn input(&self, name: &str) -> Dataset {
        debug_assert!(
            (self.step.inputs)(self.settings()).contains(&name),
            "{} does not declare {name}",
            self.step.name
        );
        self.ledger.manifest().datasets[name].dataset.clone()
    }

    /// A dataset that is not worth making, if it happens to be there.
    pub fn if_there(&self, name: &str) -> Option<Dataset> {
        let manifest = self.ledger.manifest();
        let stored = manifest.datasets.get(name).filter(|stored| self.schedule.is_current(name, stored))?;
        Some(stored.dataset.clone()).filter(|dataset| self.is_intact(dataset))
    }

    /// Whether to hold a table of this size in one task's memory, rather than to join or to run more rounds.
    pub fn fits(&self, bytes: u64) -> bool {
        self.settings().rounds == Rounds::Auto && bytes <= self.table_budget()
    }

    /// In how many slices to hold a table, with a scan for each; `None` where a join is the better way.
    pub fn slices(&self, bytes_of_one: impl Fn(u32) -> u64) -> Option<NonZeroU32> {
        (1..=self.schedule.engine.most_scans()).find(|&slices| self.fits(bytes_of_one(slices)))?.try_into().ok()
    }

    /// The memory that a task has for tables.
    pub fn table_budget(&self) -> u64 {
        self.schedule.engine.table_budget()
    }

    pub fn places(&self) -> &'a Places {
        self.schedule.places
    }

    /// Hands over one of the step's outputs.
    pub fn provide(&mut self, name: &'static str, dataset: Dataset) {
        self.provided.push((name, dataset));
    }

    /// Keeps a figure for the closing summary.
    pub fn note(&mut self, name: &str, value: u64) {
        self.figures.add(name, value.try_into().unwrap_or(i64::MAX));
    }

    pub fn note_all(&mut self, counters: &Counters) {
        self.figures.merge(counters);
    }

    /// Frees the disk of a dataset that one of this step's jobs wrote, and that no later job reads.
    pub fn discard(&self, dataset: &Dataset) -> Result<()> {
        let mut own = dataset.dirs.iter().filter(|dir| self.job_dirs.iter().any(|job_dir| dir.starts_with(job_dir)));
        self.ledger.on_disk(|run_dir| own.try_for_each(|dir| run_dir.remove_work(dir)))
    }

    /// Runs a job. An output with the name of one of the step's datasets is packed for users at once, if they want it.
    pub fn submit(&mut self, job: &Job) -> Result<Done> {
        let is_for_users = |name| self.step.outputs.contains(name) && self.is_to_publish(name, u64::MAX);
        let for_users: Vec<bool> = job.kind.outputs.iter().map(is_for_users).collect();
        self.submit_packed(job, &for_users)
    }

    fn is_to_publish(&self, name: &str, lines: u64) -> bool {
        let is_wanted = self.request().wanted.contains(name) || (name == datasets::ALWAYS_KEPT && lines > 0);
        is_wanted && !self.schedule.is_published(&self.ledger.manifest(), name)
    }

    fn is_intact(&self, dataset: &Dataset) -> bool {
        self.ledger.is_rehearsal() || dataset.is_intact(self.schedule.places)
    }

    fn submit_packed(&mut self, job: &Job, for_users: &[bool]) -> Result<Done> {
        let inputs = job
            .inputs
            .iter()
            .filter_map(|input| if let Input::Dataset(dataset) = input { Some(dataset) } else { None });
        let read: Vec<&Dataset> = inputs.chain(job.sides.iter().map(|(_, dataset)| dataset)).collect();
        let codecs: Vec<_> = for_users.iter().map(|wanted| wanted.then(|| self.settings().codec())).collect();
        let files = job.inputs.iter().flat_map(|input| if let Input::Files(files) = input { &files[..] } else { &[] });
        let files = Vec::from_iter(files.map(|file| &file.fingerprint));
        let recipe = json!([
            self.fingerprint,
            job.kind.name,
            job.round,
            job.params,
            read,
            files,
            codecs,
            self.settings().engine
        ]);
        let fingerprint = super::fingerprint(&recipe);
        let dir = format!("{WORK}/{}-{}", job.kind.name, &fingerprint[..12]);
        self.job_dirs.push(dir.clone());

        let is_this = |record: &&JobRecord| record.fingerprint == fingerprint && !record.outputs.is_empty();
        let earlier = self.ledger.manifest().jobs.iter().find(is_this).cloned();
        let record = match earlier {
            Some(record) => record,
            None if !read.iter().all(|dataset| self.is_intact(dataset)) => return Err(Gone.into()),
            None => {
                let is_read_often = job.kind.outputs.iter().map(|name| self.read_often.contains(name)).collect();
                let places = self.schedule.places;
                let submission = Submission { job, places, dir: places.resolve(&dir), codecs, is_read_often };
                let record = self.execute(&submission, &dir, fingerprint);
                // What a failed job wrote may be what filled the disk.
                record.inspect_err(|_| drop(self.ledger.on_disk(|run_dir| run_dir.remove_work(&dir))))?
            }
        };
        Ok(Done { counters: record.counters, outputs: job.kind.outputs.iter().copied().zip(record.outputs).collect() })
    }

    fn execute(&self, submission: &Submission<'_>, dir: &str, fingerprint: String) -> Result<JobRecord> {
        let (job, start) = (submission.job, Instant::now());
        let counters = if self.ledger.is_rehearsal() {
            let command = self.schedule.engine.command(submission)?;
            self.ledger.planned().push(Planned { stage: self.step.stage, job: job.clone(), command });
            // With a line in each output, a step goes on as it would for any small crawl.
            let mut counters = Counters::default();
            job.kind.outputs.iter().for_each(|name| counters.add(&lines_counter(name), 1));
            counters
        } else {
            ensure!(!self.ledger.is_halted(), "another step has failed");
            self.ledger.on_disk(|run_dir| run_dir.remove_work(dir))?;
            let counters = self
                .schedule
                .engine
                .run(submission, &Bar::new(&job.title()))
                .map_err(|failure| self.blame(job, failure))?;
            job.check.map_or(Ok(()), |check| check(&counters))?;
            counters
        };
        let mut outputs = Vec::new();
        for (name, &compression) in job.kind.outputs.iter().zip(&submission.codecs) {
            let (lines, bytes) = (counters.get(&lines_counter(name)), counters.get(&bytes_counter(name)));
            let mut dataset =
                Dataset { dirs: vec![format!("{dir}/{name}")], lines, bytes, stored_bytes: 0, compression };
            self.ledger.on_disk(|run_dir| {
                run_dir.seal(&dataset.dirs[0])?;
                dataset.stored_bytes = dataset.measure(&run_dir.places)?;
                Ok(())
            })?;
            outputs.push(dataset);
        }
        let record = JobRecord {
            name: job.kind.name.to_owned(),
            round: job.round,
            stage: self.step.stage.to_owned(),
            step: self.step.name.to_owned(),
            step_fingerprint: self.fingerprint.to_owned(),
            fingerprint,
            seconds: start.elapsed().as_millis() as f64 / 1000.0,
            counters,
            outputs,
        };
        self.ledger.record(self.schedule, |manifest| {
            manifest.jobs.retain(|earlier| earlier.fingerprint != record.fingerprint);
            manifest.jobs.push(record.clone());
        })?;
        if !self.ledger.is_rehearsal() {
            self.ledger.count_job();
            let written = job
                .kind
                .outputs
                .iter()
                .zip(&record.outputs)
                .map(|(name, output)| format!("{name} {}", wording::number(output.lines)));
            progress::say(&format!(
                "{:>7.1} s  {:<30} {}",
                record.seconds,
                job.title(),
                written.collect::<Vec<_>>().join(", ")
            ));
        }
        Ok(record)
    }

    /// A fault in a user's file speaks for itself; any other needs its place.
    fn blame(&self, job: &Job, failure: anyhow::Error) -> anyhow::Error {
        match failure.downcast_ref::<quadmill_streaming::Error>() {
            Some(error) if error.kind() == ErrorKind::Input => failure,
            _ => failure.context(format!("stage {}, job {}", self.step.stage, job.title())),
        }
    }

    /// Gives the part files of another run's dataset names in this run's directory.
    fn link_in(&mut self, name: &str, dataset: &Dataset) -> Result<Dataset> {
        let dir = format!("{WORK}/previous-{name}");
        self.ledger.on_disk(|run_dir| {
            let target = run_dir.places.resolve(&dir);
            run_dir.remove_work(&dir)?;
            storage::create_dir(&target)?;
            for (part, _) in dataset.parts(&run_dir.places)? {
                let linked = storage::link(&part, &target.join(part.file_name().unwrap_or_default()));
                linked.with_context(|| format!("cannot take over {}", part.display()))?;
            }
            run_dir.seal(&dir)
        })?;
        self.job_dirs.push(dir.clone());
        self.ledger.count_reused();
        Ok(Dataset { dirs: vec![dir], ..dataset.clone() })
    }

    /// Publishes what is wanted, records the step as done, and removes what only its own jobs needed.
    fn commit(mut self, computed: bool) -> Result<()> {
        let mut stored = Vec::new();
        for (name, mut dataset) in std::mem::take(&mut self.provided) {
            let is_to_publish = self.is_to_publish(name, if self.ledger.is_rehearsal() { 0 } else { dataset.lines });
            let is_own =
                matches!(&dataset.dirs[..], [dir] if self.job_dirs.iter().any(|job_dir| dir.starts_with(job_dir)));
            let is_packed_right = dataset.compression == Some(self.settings().codec());
            let previous = self.request().previous.as_ref().and_then(|previous| previous.stored(name));
            if is_to_publish && is_packed_right && previous.is_some_and(|previous| previous.dataset == dataset) {
                dataset = self.link_in(name, &dataset)?;
            } else if is_to_publish && !(is_own && is_packed_right) {
                dataset = self.submit_packed(&Job::new(&jobs::COPY, [&dataset]).params(name), &[true])?.output("copy");
            }
            self.is_intact(&dataset).then_some(()).ok_or(Gone)?;
            let manifest = self.ledger.manifest();
            if is_to_publish || manifest.published(name).is_none() || self.schedule.usable(&manifest, name).is_none() {
                stored.push((name, dataset, is_to_publish));
            }
        }
        for (name, _, _) in stored.iter().filter(|(_, _, is_to_publish)| !is_to_publish) {
            if self.ledger.manifest().published(name).is_some() {
                self.ledger.on_disk(|run_dir| run_dir.withdraw(name))?;
            }
        }
        let update = |manifest: &mut Manifest| {
            let fingerprint = self.fingerprint.to_owned();
            for (name, mut dataset, is_to_publish) in stored.iter().cloned() {
                let staged_in = is_to_publish.then(|| std::mem::replace(&mut dataset.dirs[0], name.to_owned()));
                let stored = Stored { fingerprint: fingerprint.clone(), outdated: false, staged_in, dataset };
                manifest.datasets.insert(name.to_owned(), stored);
            }
            manifest.jobs.iter_mut().filter(|job| job.step == self.step.name).for_each(|job| job.outputs.clear());
            if computed {
                manifest.steps.insert(
                    self.step.name.to_owned(),
                    StepRecord { fingerprint, counters: self.figures, batches: self.batches },
                );
            }
        };
        // A step without jobs is no reason to touch the directory of a run that may yet fail on its input.
        if self.job_dirs.is_empty() {
            update(&mut self.ledger.manifest())
        } else {
            self.ledger.record(self.schedule, update)?
        }
        let is_kept = |job_dir: &&String| {
            stored.iter().flat_map(|(_, dataset, _)| &dataset.dirs).any(|dir| dir.starts_with(*job_dir))
        };
        self.ledger.on_disk(|run_dir| {
            self.job_dirs.iter().filter(|dir| !is_kept(dir)).try_for_each(|dir| run_dir.remove_work(dir))
        })
    }
}
