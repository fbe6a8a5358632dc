//! The section `[ingest]` of the settings.

use quadmill_engine::settings::{Size, first_fault};
use quadmill_rdf::read::{self, BlankNodes, Syntax};
use serde::{Deserialize, Serialize};

/// What users can set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Settings {
    pub strict: bool,
    pub syntax: String,
    pub base: String,
    pub blank_nodes: BlankNodes,
    pub allow_truncated: bool,
    pub max_statement: Size,
    pub max_expansion: u64,
}

impl Default for Settings {
    fn default() -> Self {
        let read::Options { strict, blank_nodes, allow_truncated, max_statement, max_expansion, .. } =
            read::Options::default();
        let (syntax, base, max_statement) = (String::new(), String::new(), Size(max_statement as u64));
        Self { strict, syntax, base, blank_nodes, allow_truncated, max_statement, max_expansion }
    }
}

impl Settings {
    /// How to read the crawl.
    pub fn options(&self) -> read::Options {
        read::Options {
            strict: self.strict,
            rejects_are_errors: self.strict,
            base: Some(self.base.clone()).filter(|base| !base.is_empty()),
            syntax: Syntax::of_word(&self.syntax),
            blank_nodes: self.blank_nodes,
            max_statement: self.max_statement.0 as usize,
            allow_truncated: self.allow_truncated,
            max_expansion: self.max_expansion,
            ..read::Options::default()
        }
    }

    /// What was expected of the first value that is out of range.
    pub fn fault(&self) -> Option<&'static str> {
        first_fault([
            (self.base.is_empty() || read::is_absolute(&self.base), "expected an absolute IRI"),
            (self.syntax.is_empty() || Syntax::of_word(&self.syntax).is_some(), Syntax::EXPECTED),
            (self.max_expansion > 0, "expected a whole number from 1"),
            (self.max_statement.0 <= 512 << 20, "expected at most 512M"),
        ])
    }
}
