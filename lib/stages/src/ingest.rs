//! Reading users' files: what comes out beside the quads.

mod settings;

use quadmill_streaming::{Channel, Counters, record};
use serde::{Deserialize, Serialize};

pub use self::settings::Settings;

/// The datasets that the job `ingest` writes.
pub const OUTPUTS: &[&str] = &["quads", "rejects", "sources", "tallies", "schema-quads", "link-quads"];
/// Every statement, as a [`Quad`](quadmill_rdf::Quad).
pub const QUADS: Channel = Channel(0);
/// What gave no statement, as a [`Reject`] in JSON.
pub const REJECTS: Channel = Channel(1);
/// Every source at least once, alone on a line.
pub const SOURCES: Channel = Channel(2);
/// A [`Tally`] in JSON from each mapper.
pub const TALLIES: Channel = Channel(3);
/// The statements that may be part of an axiom, once more. They are few, and spare later jobs a pass over all.
pub const SCHEMA_QUADS: Channel = Channel(4);
/// Those with owl:sameAs, likewise.
pub const LINK_QUADS: Channel = Channel(5);

/// Counts the files of Turtle, TriG, RDF/XML or JSON-LD that gave neither a statement nor a reject.
pub const EMPTY_DOCUMENTS: &str = "empty-documents";

/// How much of a refused text is kept.
pub const REJECT_TEXT_BYTES: usize = 4096;

/// What one mapper has read and written, by which a later run can take over its part files.
#[derive(Debug, Serialize, Deserialize)]
pub struct Tally {
    /// The name of each file, and the number of its namesakes.
    pub files: Vec<(String, u32)>,
    /// Those of the mapper.
    pub counters: Counters,
}

/// A line of `rejects`.
#[derive(Debug, Serialize, Deserialize)]
pub struct Reject {
    /// The file's name, as in the source of its statements without a graph.
    pub file: String,
    /// Where it starts.
    pub position: Position,
    /// Why it gave no statement.
    pub reason: String,
    /// The start of the text.
    pub text: String,
}

/// A place in a file.
#[derive(Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Position {
    /// The line, from 1.
    Line(u64),
    /// Such as `3 after byte 4096`, from a task that was given only a later stretch of the file.
    InSplit(String),
}

impl Position {
    /// The `line`th line of the split that starts at the offset `split_start`.
    pub fn new(line: u64, split_start: u64) -> Self {
        if split_start == 0 { Self::Line(line) } else { Self::InSplit(format!("{line} after byte {split_start}")) }
    }
}

record! {
    /// Fetching `from` led to `to`. Neither has a fragment.
    pub struct Redirect<'a> { from: &'a [u8], to: &'a [u8] }
}
