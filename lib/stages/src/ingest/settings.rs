//! The section `[ingest]` of the settings.

use quadmill_engine::settings::{Size, first_fault};
use quadmill_rdf::read::{self, BlankNodes};
use serde::{Deserialize, Serialize};

/// What users can set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Settings {
    pub strict: bool,
    pub base: String,
    pub blank_nodes: BlankNodes,
    pub allow_truncated: bool,
    pub max_statement: Size,
}

impl Default for Settings {
    fn default() -> Self {
        let read::Options { strict, blank_nodes, allow_truncated, max_statement, .. } = read::Options::default();
        Self { strict, base: String::new(), blank_nodes, allow_truncated, max_statement: Size(max_statement as u64) }
    }
}

impl Settings {
    /// How to read the crawl.
    pub fn options(&self) -> read::Options {
        read::Options {
            strict: self.strict,
            rejects_are_errors: self.strict,
            base: Some(self.base.clone()).filter(|base| !base.is_empty()),
            source_is_file: false,
            blank_nodes: self.blank_nodes,
            max_statement: self.max_statement.0 as usize,
            allow_truncated: self.allow_truncated,
        }
    }

    /// What was expected of the first value that is out of range.
    pub fn fault(&self) -> Option<&'static str> {
        first_fault([
            (self.base.is_empty() || read::is_absolute(&self.base), "expected an absolute IRI"),
            (self.max_statement.0 <= 512 << 20, "expected at most 512M"),
        ])
    }
}
