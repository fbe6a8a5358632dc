//! What the two engines on this machine share: threads, the memory budget, and the way from map to reduce.

use std::fs;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use quadmill_streaming::parts::{Codec, PartWriter};
use quadmill_streaming::{Channel, Counters, IoContext, Keys, Result, Setup, Sink, SortedLines};
use rayon::prelude::*;

use crate::job::Submission;
use crate::progress::Bar;
use crate::settings::Settings;
use crate::shuffle::{Combine, Merge, Shuffle, Sorter};

/// Parsers of nested syntaxes recurse.
const STACK_BYTES: usize = 16 << 20;
/// Less input than this is not worth a second reducer.
const BYTES_PER_REDUCER: u64 = 1 << 20;

/// How an engine runs the tasks of one job.
pub trait Tasks: Sync {
    /// Maps whatever input no other thread has taken; of users' files, only one batch. Every thread calls this.
    fn map(&self, sink: &mut dyn Sink) -> Result<Counters>;

    /// Whether there is another batch to [`map`](Self::map).
    fn has_more(&self) -> bool;

    /// Runs when all threads are back from [`map`](Self::map), and fails if any of the input did.
    fn end_map(&mut self) -> Result<()>;

    fn combine(&self, lines: &mut dyn SortedLines, sink: &mut dyn Sink) -> Result<()>;

    fn reduce(&self, partition: usize, lines: &mut Merge<'_>, sink: &mut dyn Sink) -> Result<Counters>;
}

pub struct Machine {
    pool: rayon::ThreadPool,
    pub threads: usize,
    pub memory: u64,
    reducers: usize,
}

impl Machine {
    pub fn new(settings: &Settings) -> anyhow::Result<Self> {
        let threads = settings.thread_count();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build()?;
        Ok(Self { pool, threads, memory: settings.memory.0, reducers: settings.reducers.into() })
    }

    pub fn reducers(&self, submission: &Submission<'_>) -> usize {
        match submission.job.kind.reduce {
            None => 0,
            Some(reduce) if reduce.keys == Keys::GATHER => 1,
            Some(_) if self.reducers > 0 => self.reducers,
            Some(_) => self.threads.min(1 + (submission.job.input_bytes() / BYTES_PER_REDUCER) as usize),
        }
    }

    /// Runs a job, of whose memory `table_bytes` are taken. `hash` chooses the partitions.
    pub fn run(
        &self,
        submission: &Submission<'_>,
        tasks: &mut impl Tasks,
        table_bytes: u64,
        hash: fn(&[u8]) -> u32,
        bar: &Bar,
    ) -> Result<Counters> {
        let outputs = Outputs::create(submission)?;
        let mut counters = Counters::default();
        bar.start("map", submission.job.input_bytes());
        let Some(reduce) = submission.job.kind.reduce else {
            let results = self.pool.broadcast(|_| {
                let mut counters = outputs.write(None, |sink| tasks.map(sink))?;
                while tasks.has_more() {
                    counters.merge(&outputs.write(None, |sink| tasks.map(sink))?);
                }
                Result::Ok(counters)
            });
            tasks.end_map()?;
            results.into_iter().try_for_each(|result| result.map(|some| counters.merge(&some)))?;
            return outputs.finish().map(|()| counters);
        };

        let partitions = self.reducers(submission);
        let memory = (self.memory.saturating_sub(table_bytes) / self.threads as u64) as usize;
        let shuffle =
            || Shuffle { keys: reduce.keys, partitions, hash, memory, scratch: submission.dir.clone(), combine: None };
        let combine: Combine<'_> = &|lines, sink| tasks.combine(lines, sink);
        let combining = Shuffle { combine: reduce.combiner.and(Some(combine)), ..shuffle() };
        let results = self.pool.broadcast(|_| {
            let mut sorter = Sorter::new(&combining);
            Ok((tasks.map(&mut sorter)?, sorter.finish()?))
        });
        tasks.end_map()?;
        let mut runs = Vec::new();
        for result in results {
            let (some, sorted): (Counters, _) = result?;
            counters.merge(&some);
            runs.extend(sorted);
        }

        bar.start("reduce", partitions as u64);
        let (shuffle, tasks) = (shuffle(), &*tasks);
        let reduce_one = |partition| {
            let mut lines = Merge::new(&shuffle, &runs, partition)?;
            outputs.write(Some(partition), |sink| tasks.reduce(partition, &mut lines, sink)).inspect(|_| bar.advance(1))
        };
        let results: Result<Vec<_>> =
            self.pool.install(|| (0..partitions).into_par_iter().with_max_len(1).map(reduce_one).collect());
        results?.iter().for_each(|some| counters.merge(some));
        outputs.finish().map(|()| counters)
    }
}

/// The parameters and side files of a job whose datasets are on this machine.
pub fn setup(submission: &Submission<'_>) -> Result<Setup> {
    let mut setup =
        Setup { params: submission.job.params.clone(), scratch: Some(submission.dir.clone()), ..Setup::default() };
    for (name, dataset) in &submission.job.sides {
        setup.sides.insert((*name).to_owned(), dataset.as_side(submission.places)?);
    }
    Ok(setup)
}

/// The directory of one output.
struct OutputDir {
    dir: PathBuf,
    codec: Codec,
    has_part: AtomicBool,
}

impl OutputDir {
    fn new_part(&self, task: usize) -> Result<PartWriter> {
        self.has_part.store(true, Ordering::Relaxed);
        PartWriter::create(&self.dir, task, self.codec)
    }
}

/// The outputs of a job, and the number of mappers that have written to any.
struct Outputs(Vec<OutputDir>, AtomicUsize);

impl Outputs {
    fn create(submission: &Submission<'_>) -> Result<Self> {
        let dirs = submission.outputs().map(|(name, codec)| {
            let dir = submission.dir.join(name);
            fs::create_dir_all(&dir).doing(|| format!("create {}", dir.display()))?;
            Ok(OutputDir { dir, codec, has_part: AtomicBool::new(false) })
        });
        dirs.collect::<Result<_>>().map(|dirs| Self(dirs, AtomicUsize::new(0)))
    }

    /// Runs a task that writes part files: a reducer those of its `partition`, a mapper only those it has lines for.
    fn write(
        &self,
        partition: Option<usize>,
        task: impl FnOnce(&mut dyn Sink) -> Result<Counters>,
    ) -> Result<Counters> {
        let parts = self.0.iter().map(|output| partition.map(|task| output.new_part(task)).transpose());
        let mut sink = Parts { outputs: self, task: partition, parts: parts.collect::<Result<_>>()? };
        let counters = task(&mut sink)?;
        sink.parts.into_iter().flatten().try_for_each(PartWriter::finish)?;
        Ok(counters)
    }

    /// Even an empty dataset has a part file, so that `zcat DIR/part-*` works.
    fn finish(self) -> Result<()> {
        let empty = self.0.iter().filter(|output| !output.has_part.load(Ordering::Relaxed));
        empty.into_iter().try_for_each(|output| output.new_part(0)?.finish())
    }
}

struct Parts<'a> {
    outputs: &'a Outputs,
    /// As under Hadoop, all part files of a task have its number.
    task: Option<usize>,
    parts: Vec<Option<PartWriter>>,
}

impl Sink for Parts<'_> {
    fn write(&mut self, Channel(index): Channel, lines: &[u8]) -> Result<()> {
        let task = *self.task.get_or_insert_with(|| self.outputs.1.fetch_add(1, Ordering::Relaxed));
        match &mut self.parts[index] {
            Some(part) => part,
            none => none.insert(self.outputs.0[index].new_part(task)?),
        }
        .write(lines)
    }
}
