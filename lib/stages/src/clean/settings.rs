//! The section `[clean]` of the settings.

use std::collections::BTreeSet;

use quadmill_engine::settings::first_fault;
use quadmill_rdf::{term, typed_term};
use quadmill_streaming::{CounterKey, CountsBy};
use serde::{Deserialize, Serialize};

use crate::string;

/// What users can set.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Settings {
    pub inferred: bool,
    pub single_valued: Vec<String>,
    pub vocabularies: Vec<String>,
}

impl Settings {
    /// What was expected of the first value that is out of range.
    pub fn fault(&self) -> Option<&'static str> {
        let is_iri = |typed: &String| typed_term::parse(typed).is_ok_and(|term| term::is_iri(&term));
        first_fault([(self.single_valued.iter().chain(&self.vocabularies).all(is_iri), "expected an IRI in each")])
    }

    /// The properties of `single_valued`, as terms.
    pub fn single_valued(&self) -> Properties {
        let terms = self.single_valued.iter().filter_map(|typed| typed_term::parse(typed).ok());
        Properties(Vec::from_iter(BTreeSet::from_iter(terms.map(|term| string(&term)))))
    }

    /// The namespaces of `vocabularies`.
    pub fn vocabularies(&self) -> Namespaces {
        let terms = self.vocabularies.iter().filter_map(|typed| typed_term::parse(typed).ok());
        Namespaces(terms.map(|term| string(&term[..term.len() - 1])).collect())
    }
}

/// The starts of terms, with the opening bracket, the most preferred first.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Namespaces(Vec<String>);

impl Namespaces {
    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The place of the first that a term starts with.
    pub fn find(&self, term: &str) -> Option<Listed> {
        self.0.iter().position(|namespace| term.starts_with(namespace)).map(Listed)
    }

    /// Those for which nothing was counted, without the bracket.
    pub fn unused(&self, uses: &CountsBy<Listed>) -> impl Iterator<Item = &str> {
        unused(&self.0, uses).map(|namespace| &namespace[1..])
    }
}

fn unused<'a>(list: &'a [String], uses: &CountsBy<Listed>) -> impl Iterator<Item = &'a str> {
    Listed::all().into_iter().zip(list).filter(|(place, _)| uses.get(*place) == 0).map(|(_, it)| it.as_str())
}

/// A few properties, in order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Properties(Vec<String>);

impl Properties {
    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The place of a term among them.
    #[inline]
    pub fn find(&self, predicate: &[u8]) -> Option<Listed> {
        self.0.binary_search_by(|property| property.as_bytes().cmp(predicate)).ok().map(Listed)
    }

    /// Those for which nothing was counted.
    pub fn unused(&self, uses: &CountsBy<Listed>) -> impl Iterator<Item = &str> {
        unused(&self.0, uses)
    }
}

/// The place of an entry in [`Properties`] or [`Namespaces`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Listed(pub usize);

impl CounterKey for Listed {
    /// Hadoop allows a job few counters, so the uses of further entries are not counted.
    fn all() -> impl IntoIterator<Item = Self> {
        (0..32).map(Self)
    }

    fn counter(self) -> impl AsRef<str> {
        format!("listed.{}", self.0)
    }
}
