//! The pairs that the user says are the same or different.
//!
//! They are few beside a crawl, so one task holds them all. [`disputes`] has the jobs by which `identity` obeys them.
//!
//! ```text
//! --verdicts ── verdicts-read ── given-verdicts, verdict-terms
//! quads, given-verdicts ── verdicts-locate ── known-verdicts, verdicts
//! identities, known-verdicts ── verdicts-pivots ── pivot-verdicts
//! ```

mod chains;
mod cut;
pub mod disputes;
mod flow;
pub mod jobs;

use std::fmt;

use quadmill_streaming::{DatasetName, Id, Json, records};
use serde::{Deserialize, Serialize};

pub use self::chains::Chains;
pub use self::cut::Cut;
use crate::string;

/// The verdicts as the files have them. None contradicts another.
pub const GIVEN_VERDICTS: DatasetName<Verdict> = DatasetName::new("given-verdicts");
/// Each term that those name, once.
pub const VERDICT_TERMS: DatasetName<Id> = DatasetName::new("verdict-terms");
/// The verdicts between terms of the crawl, each pair once. A term that the crawl lacks has given way
/// to one that verdicts say is the same.
pub const KNOWN_VERDICTS: DatasetName<Verdict> = DatasetName::new("known-verdicts");
/// Those that say `different`, between the pivots of `identities`, each pair once. A term in no set is its own pivot.
/// Those that say `same` are missing, since their terms have one pivot.
pub const PIVOT_VERDICTS: DatasetName<Verdict> = DatasetName::new("pivot-verdicts");
/// The given verdicts, for users.
pub const VERDICTS: DatasetName<Json<ListedVerdict>> = DatasetName::new("verdicts");

records! {
    /// A line of a file says whether two terms are the same. `a` is the smaller.
    #[sort]
    pub struct Verdict<'a> { file: &'a [u8], line: u64, a: &'a [u8], b: &'a [u8], is_same: bool }

    /// What the task that holds all verdicts is told.
    #[sort]
    pub enum VerdictFact<'a> {
        /// A term of a verdict is in the crawl, where `stand_in` stands for it.
        Term { term: &'a [u8], stand_in: &'a [u8] },
        /// A verdict.
        Verdict { file: &'a [u8], line: u64, a: &'a [u8], b: &'a [u8], is_same: bool },
    }
}

/// What the user says of two terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs)]
pub enum Answer {
    Same,
    Different,
}

/// A line of `verdicts`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ListedVerdict {
    /// The smaller term.
    pub a: String,
    /// The other.
    pub b: String,
    /// What the user says of them.
    pub verdict: Answer,
    /// The name of the file.
    pub file: String,
    /// The line in it.
    pub line: u64,
    /// Those of the two that the crawl lacks.
    pub missing: Vec<String>,
}

impl ListedVerdict {
    /// Whether it says that its terms are the same.
    pub fn is_same(&self) -> bool {
        self.verdict == Answer::Same
    }

    /// Its two terms.
    pub fn terms(&self) -> [&str; 2] {
        [&self.a, &self.b]
    }

    /// The same verdict on two other terms.
    pub fn on<'a>(&'a self, [a, b]: [&'a str; 2]) -> Verdict<'a> {
        let (a, b) = (a.min(b).as_bytes(), a.max(b).as_bytes());
        Verdict { file: self.file.as_bytes(), line: self.line, a, b, is_same: self.is_same() }
    }
}

impl From<Verdict<'_>> for ListedVerdict {
    fn from(Verdict { file, line, a, b, is_same }: Verdict<'_>) -> Self {
        let verdict = if is_same { Answer::Same } else { Answer::Different };
        Self { a: string(a), b: string(b), verdict, file: string(file), line, missing: Vec::new() }
    }
}

impl<'a> From<Verdict<'a>> for VerdictFact<'a> {
    fn from(Verdict { file, line, a, b, is_same }: Verdict<'a>) -> Self {
        Self::Verdict { file, line, a, b, is_same }
    }
}

/// As messages and explanations cite it.
impl fmt::Display for ListedVerdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { a, b, file, line, .. } = self;
        write!(out, "{file}, line {line}: {a} and {b} are {}", if self.is_same() { "the same" } else { "different" })
    }
}
