//! Sorting more records than fit in memory, into partitions.
//!
//! Each thread has a `Sorter`, which turns full buffers into sorted `Run`s, kept in memory while there is room and
//! on disk after that. A `Merge` then reads one partition of all runs. A line is held as a row too, so that its keys are
//! found only once.

mod alone;
mod merge;
mod runs;
mod sort;

use std::fs::File;
use std::path::PathBuf;
use std::sync::Arc;

pub use alone::sort;
pub(crate) use merge::Merge;
use quadmill_streaming::blocks::Trailer;
use quadmill_streaming::rows::{self, KeyLengths, Row};
use quadmill_streaming::untyped::{Format, Sink, SortedLines};
use quadmill_streaming::{Encoding, Error, Keys, Result, lines};
use runs::Run;
use runs::RunWriter;
use sort::{Buffer, Entry};

/// A buffer this small sorts mostly in the cache. It doubles as runs pile up, which keeps the merge narrow.
const FIRST_BUFFER_BYTES: usize = 8 << 20;
/// So many rows are fetched into the cache at once.
const BATCH: usize = 32;
/// So many bytes that have come in order make a run of their own, and are never sorted.
const LEAST_SORTED_BYTES: usize = 512 << 10;
/// Offsets in a buffer have 32 bits.
const LARGEST_BUFFER_BYTES: usize = 1 << 30;
/// Any budget is taken to be at least this much for each thread.
const LEAST_MEMORY: usize = 32 << 10;

/// Runs a combiner over one sorted partition of a buffer.
pub(crate) type Combine<'a> = &'a (dyn Fn(&mut dyn SortedLines, &mut dyn Sink) -> Result<()> + Sync);

/// What all threads of one shuffle agree on.
pub(crate) struct Shuffle<'a> {
    pub keys: Keys,
    pub encoding: Encoding,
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

    /// Of how many runs the memory holds a frame.
    fn widest_merge(&self) -> usize {
        (self.third() / (3 * self.frame_bytes())).max(4)
    }

    fn format(&self) -> Format {
        if self.encoding == Encoding::Text { Format::Text } else { Format::Binary }
    }

    /// Calls `visit` with each row of a block that a task has written.
    #[inline]
    fn for_each_row(&self, block: &[u8], mut visit: impl FnMut(Row<'_>) -> Result<()>) -> Result<()> {
        if self.encoding == Encoding::Binary {
            let (block, _) = Trailer::split(block).ok_or_else(|| Error::record("binary", block))?;
            // A record may have keys that this job has no use for.
            let keys = |row: Row<'_>| if self.keys.sort == 0 { KeyLengths::default() } else { row.keys };
            return rows::all(block).try_for_each(|row| visit(Row { keys: keys(row), ..row }));
        }
        let mut bytes = Vec::new();
        lines::records(block).try_for_each(|line| {
            let key = lines::key(line, self.keys.sort);
            bytes.clear();
            rows::push(&mut bytes, |row| {
                row.extend_from_slice(line);
                KeyLengths { group: lines::key(key, self.keys.partition).len(), sort: key.len() }
            });
            rows::all(&bytes).try_for_each(&mut visit)
        })
    }
}

/// Takes records, and makes runs of them.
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
        Self { shuffle, buffer: Buffer::new(shuffle.partitions), runs: Vec::new(), bytes_in_memory: 0, file: None }
    }

    pub fn finish(mut self) -> Result<Vec<Run>> {
        self.make_run()?;
        Ok(self.runs)
    }

    fn buffer_limit(&self) -> usize {
        let runs_per_doubling = (self.shuffle.widest_merge() / 16).clamp(8, 64);
        let grown = FIRST_BUFFER_BYTES << (self.runs.len() / runs_per_doubling).min(8);
        grown.min(LARGEST_BUFFER_BYTES).min(self.shuffle.third())
    }

    fn make_run(&mut self) -> Result<()> {
        if self.buffer.rows.is_empty() {
            return Ok(());
        }
        self.buffer.sort();
        let (shuffle, bytes) = (self.shuffle, self.buffer.rows.len());
        let mut writer = if self.bytes_in_memory + bytes <= self.shuffle.third() {
            self.bytes_in_memory += bytes;
            RunWriter::in_memory(bytes)
        } else {
            RunWriter::on_disk(self.shuffle, &mut self.file)?
        };
        let rows = &self.buffer.rows;
        for (partition, entries) in (0..).zip(&self.buffer.entries).filter(|(_, entries)| !entries.is_empty()) {
            match shuffle.combine {
                Some(combine) => {
                    let mut lines =
                        BufferLines { rows, entries: entries.iter(), encoding: shuffle.encoding, line: &[] };
                    combine(&mut lines, &mut Combined(shuffle, &mut writer))?;
                }
                None => entries.chunks(BATCH).try_for_each(|batch| {
                    sort::fetch(batch, rows);
                    batch.iter().try_for_each(|entry| writer.push(entry.row(rows).bytes))
                })?,
            }
            writer.end_partition(partition)?;
        }
        self.runs.push(writer.finish());
        self.buffer.clear();
        Ok(())
    }
}

impl Sink for Sorter<'_> {
    fn write(&mut self, _: usize, block: &[u8]) -> Result<()> {
        let (shuffle, mut limit) = (self.shuffle, self.buffer_limit());
        shuffle.for_each_row(block, |row| {
            let partition = match shuffle.partitions as u32 {
                1 => 0,
                count => ((shuffle.hash)(&row.record[..row.keys.group]) % count) as usize,
            };
            let bytes = self.buffer.bytes();
            if bytes >= limit || bytes >= LEAST_SORTED_BYTES && self.buffer.would_lose_order(row, partition) {
                self.make_run()?;
                limit = self.buffer_limit();
            }
            self.buffer.push(row, partition);
            Ok(())
        })
    }

    fn format(&self, _: usize) -> Format {
        self.shuffle.format()
    }
}

/// Takes what a combiner writes into a run.
struct Combined<'a, 'w>(&'a Shuffle<'a>, &'a mut RunWriter<'w>);

impl Sink for Combined<'_, '_> {
    fn write(&mut self, _: usize, block: &[u8]) -> Result<()> {
        self.0.for_each_row(block, |row| self.1.push(row.bytes))
    }

    fn format(&self, _: usize) -> Format {
        self.0.format()
    }
}

struct BufferLines<'a> {
    rows: &'a [u8],
    entries: std::slice::Iter<'a, Entry>,
    encoding: Encoding,
    line: &'a [u8],
}

impl SortedLines for BufferLines<'_> {
    fn advance(&mut self) -> Result<bool> {
        let row = self.entries.next().map(|entry| entry.row(self.rows));
        Ok(row.map(|row| self.line = if self.encoding == Encoding::Text { row.record } else { row.bytes }).is_some())
    }

    fn line(&self) -> &[u8] {
        self.line
    }

    fn encoding(&self) -> Encoding {
        self.encoding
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
            let shuffle = Shuffle { keys, encoding: Encoding::Text, partitions, hash, memory, scratch: std::env::temp_dir(), combine: None };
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

    fn runs_of(shuffle: &Shuffle<'_>, lines: &[String]) -> Vec<Run> {
        let mut sorter = Sorter::new(shuffle);
        sorter.write(0, (lines.join("\n") + "\n").as_bytes()).unwrap();
        sorter.finish().unwrap()
    }

    fn merged(shuffle: &Shuffle<'_>, runs: &[Run]) -> Vec<String> {
        let mut merge = Merge::new(shuffle, runs, 0).unwrap();
        let next = || merge.advance().unwrap().then(|| String::from_utf8(merge.line().to_vec()).unwrap());
        std::iter::from_fn(next).collect()
    }

    fn one_partition(memory: usize) -> Shuffle<'static> {
        let (keys, scratch) = (Keys { partition: 1, sort: 1 }, std::env::temp_dir());
        Shuffle { keys, encoding: Encoding::Text, partitions: 1, hash: |_| 0, memory, scratch, combine: None }
    }

    #[test]
    fn inputs_that_are_in_order_become_runs_of_their_own() {
        let input = |name| (0..20_000).map(move |number| format!("{number:020}{name}"));
        let (shuffle, mut lines) = (one_partition(1 << 30), Vec::from_iter(input("b").chain(input("a"))));
        let runs = runs_of(&shuffle, &lines);
        lines.sort();
        assert!(runs.len() == 2 && merged(&shuffle, &runs) == lines);
    }

    #[test]
    fn keys_too_long_for_a_short_header_are_sorted_too() {
        let mut lines =
            Vec::from_iter((0..40).map(|number| "k".repeat(65_520 + number * 7 % 40) + ["a", "z"][number % 2]));
        let found = [0, 1 << 30].map(one_partition).map(|shuffle| merged(&shuffle, &runs_of(&shuffle, &lines)));
        lines.sort();
        assert!(found.iter().all(|found| *found == lines));
    }
}
