//! Sorting more lines than fit in memory, into partitions.
//!
//! Each thread has a `Sorter`, which turns full buffers into sorted `Run`s, kept in memory while there is room and
//! on disk after that. A `Merge` then reads one partition of all runs.

mod alone;
mod merge;
mod runs;
mod sort;

use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

pub use alone::sort;
pub(crate) use merge::Merge;
use quadmill_streaming::untyped::{Sink, SortedLines};
use quadmill_streaming::{Keys, Result, lines};
use runs::Run;
use runs::RunWriter;
use sort::{Buffer, Entry};

/// A buffer this small sorts mostly in the cache. It doubles as runs pile up, which keeps the merge narrow.
const FIRST_BUFFER_BYTES: usize = 8 << 20;
const RUNS_PER_DOUBLING: usize = 8;
/// Offsets in a buffer have 32 bits.
const LARGEST_BUFFER_BYTES: usize = 1 << 30;
/// Any budget is taken to be at least this much for each thread.
const LEAST_MEMORY: usize = 32 << 10;

/// Runs a combiner over one sorted partition of a buffer.
pub(crate) type Combine<'a> = &'a (dyn Fn(&mut dyn SortedLines, &mut dyn Sink) -> Result<()> + Sync);

/// What all threads of one shuffle agree on.
pub(crate) struct Shuffle<'a> {
    pub keys: Keys,
    pub partitions: usize,
    /// Hashes the partition fields.
    pub hash: fn(&[u8]) -> u32,
    /// The bytes that each thread may use.
    pub memory: usize,
    pub scratch: PathBuf,
    pub combine: Option<Combine<'a>>,
}

impl Shuffle<'_> {
    /// A third each for the buffer or the merge, for runs in memory, and for what the allocator and the tasks need.
    fn third(&self) -> usize {
        self.memory.max(LEAST_MEMORY) / 3
    }

    fn frame_bytes(&self) -> usize {
        (self.third() / 64).clamp(1 << 10, 64 << 10)
    }
}

/// Takes lines, and makes runs of them.
pub(crate) struct Sorter<'a> {
    shuffle: &'a Shuffle<'a>,
    buffer: Buffer,
    runs: Vec<Run>,
    bytes_in_memory: usize,
    /// All runs on disk share one file, which has no name and so cannot be left behind.
    file: Option<Arc<File>>,
}

impl<'a> Sorter<'a> {
    pub fn new(shuffle: &'a Shuffle<'a>) -> Self {
        Self { shuffle, buffer: Buffer::default(), runs: Vec::new(), bytes_in_memory: 0, file: None }
    }

    pub fn finish(mut self) -> Result<Vec<Run>> {
        self.make_run()?;
        Ok(self.runs)
    }

    fn buffer_limit(&self) -> usize {
        let grown = FIRST_BUFFER_BYTES << (self.runs.len() / RUNS_PER_DOUBLING).min(8);
        grown.min(LARGEST_BUFFER_BYTES).min(self.shuffle.third())
    }

    fn make_run(&mut self) -> Result<()> {
        if self.buffer.entries.is_empty() {
            return Ok(());
        }
        if self.shuffle.keys.sort > 0 {
            self.buffer.sort();
        }
        let bytes = self.buffer.text.len();
        let mut writer = if self.bytes_in_memory + bytes <= self.shuffle.third() {
            self.bytes_in_memory += bytes;
            RunWriter::in_memory(bytes)
        } else {
            RunWriter::on_disk(self.shuffle, &mut self.file)?
        };
        for entries in self.buffer.entries.chunk_by(|a, b| a.partition == b.partition) {
            let text = &self.buffer.text;
            match self.shuffle.combine {
                Some(combine) => combine(&mut BufferLines { text, entries: entries.iter(), line: &[] }, &mut writer)?,
                None => entries.iter().try_for_each(|entry| writer.push(entry.line(text)))?,
            }
            writer.end_partition(entries[0].partition)?;
        }
        self.runs.push(writer.finish());
        self.buffer.clear();
        Ok(())
    }
}

impl Sink for Sorter<'_> {
    fn write(&mut self, _: usize, block: &[u8]) -> Result<()> {
        let Shuffle { keys, partitions, hash, .. } = *self.shuffle;
        let mut limit = self.buffer_limit();
        for line in lines::records(block) {
            let key = lines::key(line, keys.sort);
            let partition = if partitions > 1 { hash(lines::key(key, keys.partition)) % partitions as u32 } else { 0 };
            self.buffer.push(line, key.len(), partition);
            if self.buffer.bytes() >= limit {
                self.make_run()?;
                limit = self.buffer_limit();
            }
        }
        Ok(())
    }
}

struct BufferLines<'a> {
    text: &'a [u8],
    entries: std::slice::Iter<'a, Entry>,
    line: &'a [u8],
}

impl SortedLines for BufferLines<'_> {
    fn advance(&mut self) -> Result<bool> {
        Ok(self.entries.next().map(|entry| self.line = entry.line(self.text)).is_some())
    }

    fn line(&self) -> &[u8] {
        self.line
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(quadmill_streaming::seeded!(60))]

        #[test]
        fn partitions_are_sorted_and_hold_every_line(
            some in prop::collection::vec("(http://a.example/)?[ab\\x00]{0,9}(\t[aé]{0,9}){0,2}", 0..300),
            repeats in 1usize..60,
            partitions in 1usize..4,
            (partition, extra) in (0usize..3, 0usize..2),
            memory in prop::sample::select(vec![0, 200_000, 1 << 30]),
        ) {
            let keys = Keys { partition, sort: partition + extra };
            let partitions = if partition == 0 { 1 } else { partitions };
            let hash = |key: &[u8]| key.len() as u32;
            let shuffle = Shuffle { keys, partitions, hash, memory, scratch: std::env::temp_dir(), combine: None };
            let mut given: Vec<Vec<u8>> = some.iter().cycle().take(some.len() * repeats).map(|line| line.clone().into()).collect();
            let mut runs = Vec::new();
            for share in given.chunks(given.len() / 2 + 1) {
                let mut sorter = Sorter::new(&shuffle);
                sorter.write(0, &[share.join(&b'\n'), vec![b'\n']].concat()).unwrap();
                runs.extend(sorter.finish().unwrap());
            }
            let mut found = Vec::new();
            for number in 0..partitions {
                let (mut merge, start) = (Merge::new(&shuffle, &runs, number).unwrap(), found.len());
                while merge.advance().unwrap() {
                    prop_assert_eq!(lines::key(merge.line(), partition).len() % partitions, number);
                    found.push(merge.line().to_vec());
                }
                prop_assert!(found[start..].is_sorted_by_key(|line| lines::key(line, keys.sort)));
            }
            given.sort();
            found.sort();
            prop_assert_eq!(found, given);
        }
    }
}
