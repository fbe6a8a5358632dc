//! The part files that the tasks of a job write on this machine.

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use quadmill_streaming::parts::{Codec, PartWriter};
use quadmill_streaming::untyped::{Counters, Sink};
use quadmill_streaming::{IoContext, Result};

use super::fast_copies::FastCopies;
use crate::run_dir::Places;
use crate::submission::Submission;

struct OutputDir {
    dir: PathBuf,
    codec: Codec,
    wants_fast_copies: bool,
    has_part: AtomicBool,
}

pub struct Outputs<'a> {
    dirs: Vec<OutputDir>,
    /// The mappers that have written anything.
    mappers: AtomicUsize,
    fast_copies: &'a FastCopies,
    places: &'a Places,
}

struct Part {
    file: PartWriter,
    fast_copy: Option<PartWriter>,
}

impl<'a> Outputs<'a> {
    pub fn create(submission: &Submission<'a>, fast_copies: &'a FastCopies) -> Result<Self> {
        std::fs::create_dir_all(&submission.dir).doing(|| format!("create {}", submission.dir.display()))?;
        let dirs = submission.outputs().zip(&submission.is_read_often).map(|((name, codec), &is_read_often)| {
            let (dir, wants_fast_copies) = (submission.dir.join(name), is_read_often && codec == Codec::Gzip);
            std::fs::create_dir_all(&dir).doing(|| format!("create {}", dir.display()))?;
            Ok(OutputDir { dir, codec, wants_fast_copies, has_part: AtomicBool::new(false) })
        });
        Ok(Self {
            dirs: dirs.collect::<Result<_>>()?,
            mappers: AtomicUsize::new(0),
            fast_copies,
            places: submission.places,
        })
    }

    fn new_part(&self, output: &OutputDir, task: usize) -> Result<Part> {
        output.has_part.store(true, Relaxed);
        let fast_copy = output.wants_fast_copies.then(|| self.fast_copies.create(self.places)).transpose()?;
        Ok(Part { file: PartWriter::create(&output.dir, task, output.codec)?, fast_copy })
    }

    fn finish_part(&self, part: Part) -> Result<()> {
        let path = part.file.finish()?;
        part.fast_copy.map_or(Ok(()), |copy| copy.finish().map(|copy| self.fast_copies.add(&path, copy)))
    }

    /// Runs a task that writes part files: a reducer those of its `partition`, a mapper only those it has lines for.
    pub fn write(
        &self,
        partition: Option<usize>,
        task: impl FnOnce(&mut dyn Sink) -> Result<Counters>,
    ) -> Result<Counters> {
        let parts = self.dirs.iter().map(|output| partition.map(|task| self.new_part(output, task)).transpose());
        let mut sink = Parts { outputs: self, task: partition, parts: parts.collect::<Result<_>>()? };
        let counters = task(&mut sink)?;
        sink.parts.into_iter().flatten().try_for_each(|part| self.finish_part(part))?;
        Ok(counters)
    }

    /// Even an empty dataset has a part file, so that `zcat DIR/part-*` works.
    pub fn finish(self) -> Result<()> {
        let mut empty = self.dirs.iter().filter(|output| !output.has_part.load(Relaxed));
        empty.try_for_each(|output| self.finish_part(self.new_part(output, 0)?))
    }
}

struct Parts<'a> {
    outputs: &'a Outputs<'a>,
    /// As under Hadoop, all part files of a task have its number.
    task: Option<usize>,
    parts: Vec<Option<Part>>,
}

impl Sink for Parts<'_> {
    fn write(&mut self, index: usize, lines: &[u8]) -> Result<()> {
        let task = *self.task.get_or_insert_with(|| self.outputs.mappers.fetch_add(1, Relaxed));
        let part = match &mut self.parts[index] {
            Some(part) => part,
            none => none.insert(self.outputs.new_part(&self.outputs.dirs[index], task)?),
        };
        part.fast_copy.iter_mut().chain([&mut part.file]).try_for_each(|file| file.write(lines))
    }
}
