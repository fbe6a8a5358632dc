//! Reading users' files. Nothing is dropped in silence: what gives no statement is a reject.
//!
//! ```text
//! RDF files ── ingest ─┬─ quads ── ingest-sources ── sources     (where ingest has not listed them itself)
//!                      └─ rejects, archived-redirects, schema-quads, link-quads
//! --context ── ingest-contexts ── contexts                       (a table of ingest)
//! --redirects ── ingest-redirects ── redirects
//! ```

pub mod jobs;
pub mod remarks;
mod settings;

use std::fmt;

use quadmill_rdf::Quad;
use quadmill_rdf::read::contexts;
use quadmill_streaming::{DatasetName, Json, records};
use serde::{Deserialize, Serialize};

pub use self::remarks::Remarks;
pub use self::settings::Settings;

/// Every statement of the crawl.
pub const QUADS: DatasetName<Quad> = DatasetName::new("quads");
/// What gave no statement.
pub const REJECTS: DatasetName<Json<Reject>> = DatasetName::new("rejects");
/// Every source at least once.
pub const SOURCES: DatasetName<Source> = DatasetName::new("sources");
/// The same, if they were listed while the files were read.
pub const SOURCES_SEEN: DatasetName<Source> = DatasetName::new("sources-seen");
/// The statements that may be part of an axiom, once more. They are few, and spare later jobs a pass over all.
pub const SCHEMA_QUADS: DatasetName<Quad> = DatasetName::new("schema-quads");
/// Those with owl:sameAs, likewise.
pub const LINK_QUADS: DatasetName<Quad> = DatasetName::new("link-quads");
/// The statements of the `--schema` files.
pub const TRUSTED_QUADS: DatasetName<Quad> = DatasetName::new("trusted-quads");
/// The crawl again, with each statement's file as its source. `quads` does not say which file it was.
pub const QUADS_BY_FILE: DatasetName<Quad> = DatasetName::new("quads-by-file");
/// The lines of the `--redirects` files.
pub const REDIRECTS: DatasetName<Redirect> = DatasetName::new("redirects");
/// Those that web archives have recorded. They are kept with `quads`, so that ranking need not read the archives again.
pub const ARCHIVED_REDIRECTS: DatasetName<Redirect> = DatasetName::new("archived-redirects");
/// The JSON-LD contexts of `--context` and of crawls.
pub const CONTEXTS: DatasetName<Json<ContextCopy>> = DatasetName::new("contexts");

/// Of several copies for one URL, the one with the lowest number counts.
pub type ContextCopy = (u8, contexts::Copy);

/// How much of a refused text is kept.
pub const REJECT_TEXT_BYTES: usize = 4096;

/// A line of `rejects`.
#[derive(Debug, Serialize, Deserialize)]
pub struct Reject {
    /// The file's name, as in the source of its statements without a graph.
    pub file: String,
    /// Where it starts.
    pub position: FilePosition,
    /// Why it gave no statement.
    pub reason: String,
    /// The start of the text.
    pub text: String,
}

/// A place in a file.
#[derive(Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum FilePosition {
    /// The line, from 1.
    Line(u64),
    /// Such as `3 of http://a.example/` in a web archive, or `3 after byte 4096` from a task that was given only a
    /// later stretch of the file.
    Within(String),
}

impl FilePosition {
    /// The `line`th line of the split that starts at the offset `split_start`, or of the response for `url`.
    pub fn new(line: u64, split_start: u64, url: Option<&str>) -> Self {
        match (url, split_start) {
            (Some(url), _) => Self::Within(format!("{line} of {url}")),
            (None, 0) => Self::Line(line),
            (None, _) => Self::Within(format!("{line} after byte {split_start}")),
        }
    }
}

impl fmt::Display for FilePosition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => line.fmt(formatter),
            Self::Within(text) => text.fmt(formatter),
        }
    }
}

records! {
    /// The graph of a quad.
    pub struct Source<'a> { url: &'a [u8] }

    /// Fetching `from` led to `to`. Neither has a fragment.
    pub struct Redirect<'a> { from: &'a [u8], to: &'a [u8] }
}
