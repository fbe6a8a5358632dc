//! The settings, records, parameters and counters of each stage, and its algorithms as pure functions.

pub mod blacklist;
pub mod clean;
pub mod components;
pub mod concepts;
pub mod concur;
pub mod consolidate;
pub mod datasets;
pub mod disambiguate;
pub mod embedding;
pub mod identity;
pub mod ingest;
pub mod link;
pub mod partition;
pub mod rank;
pub mod reason;
pub mod repair;
pub mod report;
pub mod schema;
pub mod single_values;
pub mod statement;
pub mod topics;
pub mod verdicts;
pub mod words;

/// A term as a string, for cold records. Terms are valid UTF-8.
pub fn string(term: &[u8]) -> String {
    // Checking is several times as quick as the lossy conversion.
    str::from_utf8(term).map_or_else(|_| String::from_utf8_lossy(term).into_owned(), str::to_owned)
}
