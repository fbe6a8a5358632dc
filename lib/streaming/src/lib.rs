//! Map/Reduce over lines of bytes, by the rules of Hadoop Streaming. Knows nothing of RDF.
//!
//! A [`JobType`] names a [`Mapper`] and, if it shuffles, a [`Reducer`] and perhaps a [`Combiner`]. An engine calls them
//! in its own process, or starts a binary that runs them as a filter with [`protocol::run`].

mod counters;
mod error;
mod group;
mod id;
mod id_index;
mod id_map;
mod job;
mod output;
mod record;
mod seen;
mod setup;
mod spool;
mod task;

pub mod binary;
pub mod blocks;
pub mod frames;
pub mod join;
pub mod json;
pub mod lines;
pub mod packed;
pub mod parts;
pub mod protocol;
pub mod sum;
pub mod text;

pub use counters::Counters;
pub use error::{Error, ErrorKind, IoContext, Result};
pub use group::{BlockLines, Group, SortedLines, for_each_group};
pub use id::Id;
pub use id_index::IdIndex;
pub use id_map::{IdMap, TextTable};
pub use job::{JobType, Keys, MapperFactory, Reduce};
pub use output::{Channel, Output, SHUFFLE, Sink, bytes_counter, lines_counter};
pub use record::{Field, Fields, Record, Rest};
pub use seen::Seen;
pub use setup::{Setup, Side};
pub use spool::Spool;
pub use task::{Combiner, Mapper, Origin, RawFile, Reducer};

/// Fixed seeds for the property tests of all crates.
#[doc(hidden)]
#[macro_export]
macro_rules! seeded {
    ($cases:expr) => {
        proptest::test_runner::Config {
            cases: $cases,
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..Default::default()
        }
    };
}
