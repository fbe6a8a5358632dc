//! Sorting lines outside any job, for the commands that read results.

use std::sync::mpsc::{self, SyncSender};
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use quadmill_streaming::untyped::{Output, SHUFFLE, Sink, SortedLines, assume_record};
use quadmill_streaming::{Encoding, Error, ErrorKind, Keys, Writer};

use super::{Merge, Shuffle, Sorter};

/// One thread that reads keeps no more than this many busy.
const MOST_SORTERS: usize = 4;

struct ToSorters(SyncSender<Vec<u8>>);

impl Sink for ToSorters {
    fn write(&mut self, _: usize, lines: &[u8]) -> quadmill_streaming::Result<()> {
        self.0.send(lines.to_owned()).map_err(|_| Error::new(ErrorKind::Io, "sorting has failed"))
    }
}

/// Calls `visit` with each distinct line that `fill` writes, in order. What is past `memory` is sorted in TMPDIR.
pub fn sort<R>(
    memory: u64,
    fill: impl FnOnce(&mut Writer<'_, R>) -> Result<()>,
    mut visit: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let (keys, scratch) = (Keys { partition: 0, sort: usize::MAX }, std::env::temp_dir());
    let sorters = std::thread::available_parallelism().map_or(1, usize::from).min(MOST_SORTERS);
    let shuffle = Shuffle {
        keys,
        encoding: Encoding::Text,
        partitions: 1,
        hash: |_| 0,
        memory: memory as usize / sorters,
        scratch,
        combine: None,
    };
    let (sender, blocks) = mpsc::sync_channel::<Vec<u8>>(16);
    let blocks = Mutex::new(Some(blocks));
    let blocks = || blocks.lock().unwrap_or_else(PoisonError::into_inner);
    let make_runs = || {
        let mut sorter = Sorter::new(&shuffle);
        let sorted =
            std::iter::from_fn(|| blocks().as_ref()?.recv().ok()).try_for_each(|block| sorter.write(0, &block));
        // After a failure the reader must not wait for room.
        blocks().take();
        sorted.and_then(|()| sorter.finish())
    };
    let runs = std::thread::scope(|scope| {
        let (threads, mut sink) = (Vec::from_iter((0..sorters).map(|_| scope.spawn(make_runs))), ToSorters(sender));
        let mut out = Output::new(SHUFFLE, &mut sink);
        let [writer] = out.writers();
        let filled = fill(&mut assume_record(writer)).and_then(|()| Ok(out.finish()?));
        drop(sink);
        let runs =
            threads.into_iter().map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        let runs = runs.collect::<Result<Vec<_>, _>>()?;
        filled.map(|_| Vec::from_iter(runs.into_iter().flatten()))
    })?;
    let (mut lines, mut last) = (Merge::new(&shuffle, &runs, 0)?, Vec::new());
    while lines.advance()? {
        if lines.line() != last {
            lines.line().clone_into(&mut last);
            visit(&last)?;
        }
    }
    Ok(())
}
