//! Sorting lines in one thread, for the commands that read results.

use anyhow::Result;
use quadmill_streaming::{Keys, Output, SHUFFLE, SortedLines};

use super::{Merge, Shuffle, Sorter};

/// Calls `visit` with each distinct line that `fill` writes, in order. What is past `memory` is sorted in TMPDIR.
pub fn sort(
    memory: u64,
    fill: impl FnOnce(&mut Output<'_>) -> Result<()>,
    mut visit: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let (keys, scratch) = (Keys { partition: 0, sort: usize::MAX }, std::env::temp_dir());
    let shuffle = Shuffle { keys, partitions: 1, hash: |_| 0, memory: memory as usize, scratch, combine: None };
    let mut sorter = Sorter::new(&shuffle);
    let mut out = Output::new(SHUFFLE, &mut sorter);
    fill(&mut out)?;
    out.finish()?;
    let runs = sorter.finish()?;
    let (mut lines, mut last) = (Merge::new(&shuffle, &runs, 0)?, Vec::new());
    while lines.advance()? {
        if lines.line() != last {
            lines.line().clone_into(&mut last);
            visit(&last)?;
        }
    }
    Ok(())
}
