//! Jobs as names and lines, which is all that an engine knows of them. Only [`jobs!`](crate::jobs) gets from the typed
//! form to this one.

mod call;
mod counters;
mod job_type;
mod kept;
pub(crate) mod output;
mod setup;

pub use call::Call;
pub use counters::Counters;
pub use job_type::{JobType, MapTask, MapperFactory, ReduceSide, catalog, clones_of, copying, forwarding};
pub use kept::KeptTables;
pub use output::{Format, Output, SHUFFLE, Sink, assume_record, bytes_counter, lines_counter};
pub use setup::{Setup, Side};

pub use crate::dataset::assume_type;
pub use crate::group::{BlockLines, GroupBy, SortedLines, for_each_group};
