//! Choosing how a join runs, for any stage that has one.

use quadmill_engine::run_dir::Dataset;
use quadmill_engine::submission::Job;
use quadmill_streaming::TextTable;
use quadmill_streaming::join::TABLE;

use crate::jobs::JoinJobs;
use crate::schedule::Context;

/// The job that answers the questions of `inputs` from `table`, which has up to `entries_per_line` in a line.
pub fn job<'a>(
    step: &Context<'_>,
    kind: &'static JoinJobs,
    (table, entries_per_line): (&'a Dataset, u64),
    inputs: impl IntoIterator<Item = &'a Dataset>,
) -> Job {
    // A table that grows has its old and its new slots for a moment.
    let growth = if entries_per_line > 1 { 2 } else { 1 };
    let memory = table.lines * entries_per_line * growth * TextTable::BYTES_PER_ENTRY + table.bytes;
    if step.fits(memory) {
        Job::new(&kind.in_memory, inputs).side(TABLE, table, memory)
    } else {
        by_key(kind, table, inputs)
    }
}

/// That job for a table that does not fit in memory.
pub fn by_key<'a>(kind: &'static JoinJobs, table: &'a Dataset, inputs: impl IntoIterator<Item = &'a Dataset>) -> Job {
    Job::new(&kind.by_key, [table].into_iter().chain(inputs))
}
