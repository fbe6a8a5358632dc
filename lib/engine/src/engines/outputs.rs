//! The part files that the tasks of a job write on this machine.

use std::fs::File;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use quadmill_streaming::parts::{self, Codec, PartWriter};
use quadmill_streaming::untyped::{Counters, Format, Sink};
use quadmill_streaming::{Encoding, Error, ErrorKind, IoContext, Result};

use super::fast_copies::FastCopies;
use crate::run_dir::Places;
use crate::run_dir::index::{self, Keys};
use crate::submission::{Submission, Uses};

struct OutputDir {
    dir: PathBuf,
    codec: Codec,
    format: Format,
    keys: Option<Keys>,
    has_part: AtomicBool,
}

pub struct Outputs<'a> {
    dirs: Vec<OutputDir>,
    /// The mappers that have written anything.
    mappers: AtomicUsize,
    fast_copies: &'a FastCopies,
    places: &'a Places,
    /// The memory for the index of one part file.
    index_bytes: u64,
}

struct Part {
    file: PartWriter,
    fast_copy: Option<PartWriter>,
    /// With the size of the file so far.
    index: Option<(index::Builder, u64)>,
}

impl Part {
    fn write(&mut self, lines: &[u8]) -> Result<()> {
        let Some((index, offset)) = &mut self.index else { return self.file.write(lines) };
        let packed = self.file.write_alone(lines)?;
        index.add_block(lines, *offset, &packed).map_err(of_index)?;
        *offset += packed.len() as u64;
        Ok(())
    }
}

#[allow(clippy::needless_pass_by_value, reason = "it is for map_err")]
fn of_index(cause: anyhow::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot write an index: {cause:#}"))
}

impl<'a> Outputs<'a> {
    pub fn create(
        submission: &Submission<'a>,
        fast_copies: &'a FastCopies,
        encoding: Encoding,
        index_bytes: u64,
    ) -> Result<Self> {
        std::fs::create_dir_all(&submission.dir).doing(|| format!("create {}", submission.dir.display()))?;
        let dirs = submission.outputs().zip(&submission.uses).map(|((name, codec), &Uses { is_read_often, keys })| {
            let (codec, format) = match (encoding, codec) {
                (Encoding::Text, _) => (codec, Format::Text),
                (Encoding::Binary, Codec::Frames) => (Codec::Binary, Format::Binary),
                (Encoding::Binary, _) => (codec, if is_read_often { Format::Both } else { Format::Text }),
            };
            let dir = submission.dir.join(name);
            std::fs::create_dir_all(&dir).doing(|| format!("create {}", dir.display()))?;
            Ok(OutputDir { dir, codec, format, keys, has_part: AtomicBool::new(false) })
        });
        Ok(Self {
            dirs: dirs.collect::<Result<_>>()?,
            mappers: AtomicUsize::new(0),
            fast_copies,
            places: submission.places,
            index_bytes,
        })
    }

    fn new_part(&self, output: &OutputDir, task: usize) -> Result<Part> {
        output.has_part.store(true, Relaxed);
        let fast_copy = (output.format == Format::Both).then(|| self.fast_copies.create(self.places)).transpose()?;
        let index = output.keys.map(|keys| index::Builder::new(&output.dir, keys, self.index_bytes).map(|it| (it, 0)));
        let index = index.transpose().map_err(of_index)?;
        Ok(Part { file: PartWriter::create(&output.dir, task, output.codec)?, fast_copy, index })
    }

    fn finish_part(&self, part: Part) -> Result<()> {
        let path = part.file.finish()?;
        // A few blocks are as quick to read whole.
        if let Some((builder, _)) = part.index.filter(|(builder, _)| builder.blocks() > index::FEW_BLOCKS) {
            let bytes = path.metadata().doing(|| format!("read {}", path.display()))?.len();
            builder.finish(&index::beside(&path), bytes.to_string()).map_err(of_index)?;
        }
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
    ///
    /// Results reach the disk here and not in the tasks, whose threads another job can use meanwhile. Intermediates can be
    /// made again, and are left to the page cache.
    pub fn finish(self) -> Result<()> {
        let mut empty = self.dirs.iter().filter(|output| !output.has_part.load(Relaxed));
        empty.try_for_each(|output| self.finish_part(self.new_part(output, 0)?))?;
        for output in self.dirs.iter().filter(|output| !matches!(output.codec, Codec::Frames | Codec::Binary)) {
            for part in parts::list(&output.dir)? {
                File::open(&part).and_then(|file| file.sync_data()).doing(|| format!("write {}", part.display()))?;
            }
        }
        Ok(())
    }
}

struct Parts<'a> {
    outputs: &'a Outputs<'a>,
    /// As under Hadoop, all part files of a task have its number.
    task: Option<usize>,
    parts: Vec<Option<Part>>,
}

impl Parts<'_> {
    fn part(&mut self, index: usize) -> Result<&mut Part> {
        let task = *self.task.get_or_insert_with(|| self.outputs.mappers.fetch_add(1, Relaxed));
        Ok(match &mut self.parts[index] {
            Some(part) => part,
            none => none.insert(self.outputs.new_part(&self.outputs.dirs[index], task)?),
        })
    }
}

impl Sink for Parts<'_> {
    fn write(&mut self, index: usize, lines: &[u8]) -> Result<()> {
        self.part(index)?.write(lines)
    }

    fn format(&self, index: usize) -> Format {
        self.outputs.dirs[index].format
    }

    fn write_binary(&mut self, index: usize, block: &[u8]) -> Result<()> {
        let Part { file, fast_copy, .. } = self.part(index)?;
        fast_copy.as_mut().unwrap_or(file).write(block)
    }
}
