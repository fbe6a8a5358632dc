//! Sorted runs, in memory or in a temporary file.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Arc;

use quadmill_streaming::frames::FrameWriter;
use quadmill_streaming::{IoContext, Result};

use super::Shuffle;

enum Store {
    Memory(Vec<u8>),
    Disk(Arc<File>),
}

/// Rows that are sorted within each partition.
pub struct Run {
    store: Store,
    /// Where each partition that has rows lies in the store, by ascending number.
    partitions: Vec<(u32, Range<u64>)>,
}

/// One partition of one run.
pub enum Segment<'a> {
    Rows(&'a [u8]),
    Frames(FileRange),
}

impl Run {
    pub(super) fn segment(&self, partition: usize) -> Option<Segment<'_>> {
        let index = self.partitions.binary_search_by_key(&partition, |&(number, _)| number as usize).ok()?;
        let range = self.partitions[index].1.clone();
        Some(match &self.store {
            Store::Memory(rows) => Segment::Rows(&rows[range.start as usize..range.end as usize]),
            Store::Disk(file) => Segment::Frames(FileRange { file: Arc::clone(file), range }),
        })
    }
}

/// Reads a stretch of a file that other threads read too.
pub struct FileRange {
    file: Arc<File>,
    range: Range<u64>,
}

impl Read for FileRange {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = (buffer.len() as u64).min(self.range.end - self.range.start) as usize;
        self.file.read_exact_at(&mut buffer[..len], self.range.start)?;
        self.range.start += len as u64;
        Ok(len)
    }
}

struct Disk<'a> {
    frames: FrameWriter<Arc<File>>,
    frame_bytes: usize,
    scratch: &'a Path,
}

/// Writes a run, partition by partition.
pub struct RunWriter<'a> {
    /// All rows of a run in memory, or those of the next frame.
    rows: Vec<u8>,
    disk: Option<Disk<'a>>,
    /// The current partition's place in the store, so far.
    current: Range<u64>,
    partitions: Vec<(u32, Range<u64>)>,
}

impl<'a> RunWriter<'a> {
    pub fn in_memory(bytes: usize) -> Self {
        Self { rows: Vec::with_capacity(bytes), disk: None, current: 0..0, partitions: Vec::new() }
    }

    /// Appends to `file`, which is created if there is none yet.
    pub fn on_disk(shuffle: &'a Shuffle<'_>, file: &mut Option<Arc<File>>) -> Result<Self> {
        let action = || writing(&shuffle.scratch);
        let file = match file {
            Some(file) => file,
            None => file.insert(Arc::new(tempfile::tempfile_in(&shuffle.scratch).doing(action)?)),
        };
        let end = file.metadata().doing(action)?.len();
        let disk = Disk {
            frames: FrameWriter::new(Arc::clone(file)),
            frame_bytes: shuffle.frame_bytes(),
            scratch: &shuffle.scratch,
        };
        Ok(Self { rows: Vec::new(), disk: Some(disk), current: end..end, partitions: Vec::new() })
    }

    #[inline]
    pub fn push(&mut self, row: &[u8]) -> Result<()> {
        self.rows.extend_from_slice(row);
        if self.disk.as_ref().is_some_and(|disk| self.rows.len() >= disk.frame_bytes) { self.flush() } else { Ok(()) }
    }

    pub fn end_partition(&mut self, number: u32) -> Result<()> {
        self.flush()?;
        self.partitions.push((number, self.current.clone()));
        self.current.start = self.current.end;
        Ok(())
    }

    pub fn finish(self) -> Run {
        let store = self.disk.map_or(Store::Memory(self.rows), |disk| Store::Disk(disk.frames.into_inner()));
        Run { store, partitions: self.partitions }
    }

    fn flush(&mut self) -> Result<()> {
        match &mut self.disk {
            None => self.current.end = self.rows.len() as u64,
            Some(_) if self.rows.is_empty() => {}
            Some(disk) => {
                self.current.end += disk.frames.write(&self.rows).doing(|| writing(disk.scratch))? as u64;
                self.rows.clear();
            }
        }
        Ok(())
    }
}

fn writing(scratch: &Path) -> String {
    format!("write a temporary file in {}", scratch.display())
}
