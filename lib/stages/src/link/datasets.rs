//! Which dataset a statement is of.

use std::collections::BTreeSet;

use quadmill_rdf::read::file_source;
use quadmill_rdf::{Quad, domain, term};
use quadmill_streaming::CounterKey;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::{Token, token};

/// An entity that more datasets describe, or are known to differ from it, is not linked.
pub const MOST_DATASETS: usize = 256;

/// What makes a dataset, from the coarsest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum DatasetLevel {
    /// The domain of the source.
    #[default]
    Domain,
    /// Its host.
    Host,
    /// The source.
    Graph,
    /// The host of the subject, where all is from one source.
    Subject,
}

impl DatasetLevel {
    /// Those that the sources alone decide.
    pub const OF_SOURCES: [Self; 3] = [Self::Domain, Self::Host, Self::Graph];

    /// In words.
    pub fn name(self) -> &'static str {
        ["domain", "host", "graph", "host of the subject"][self as usize]
    }

    /// The name of the dataset of a source. Its token stands for the dataset.
    pub fn dataset_name(self, source: &[u8]) -> Vec<u8> {
        match self {
            Self::Domain => domain::of(source, &mut Vec::new()).to_vec(),
            Self::Host | Self::Subject => domain::host(term::text(source)).unwrap_or(source).to_ascii_lowercase(),
            Self::Graph => source.to_vec(),
        }
    }

    /// The dataset of a source.
    pub fn of_source(self, source: &[u8]) -> Token {
        token(&self.dataset_name(source))
    }

    /// The term that decides a statement's dataset.
    #[inline]
    pub fn decider<'a>(self, quad: &Quad<'a>) -> &'a [u8] {
        let has_host = || domain::host(term::text(quad.subject)).is_some();
        if self == Self::Subject && has_host() { quad.subject } else { quad.source }
    }
}

impl CounterKey for DatasetLevel {
    fn all() -> impl IntoIterator<Item = Self> {
        [Self::Domain, Self::Host, Self::Graph, Self::Subject]
    }

    fn counter(self) -> impl AsRef<str> {
        self.name()
    }
}

/// The datasets that may have duplicates.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub enum WithDuplicates {
    /// None may.
    #[default]
    None,
    /// These may.
    Some(BTreeSet<Token>),
    /// All may.
    All,
}

impl WithDuplicates {
    /// Those that the user names: each by its domain, its host, one of its sources or its file.
    pub fn named(names: &[String], level: DatasetLevel) -> Self {
        let sources = |name: &String| {
            let name = name.trim().trim_start_matches('<').trim_end_matches('>');
            let iri = if name.contains(':') { format!("<{name}>") } else { format!("<http://{name}/>") };
            [iri, format!("<{}>", file_source(name))]
        };
        let as_written = names.iter().map(|name| token(name.as_bytes()));
        Self::Some(names.iter().flat_map(sources).map(|it| level.of_source(it.as_bytes())).chain(as_written).collect())
    }

    /// Whether a dataset is among them.
    #[inline]
    pub fn has(&self, dataset: Token) -> bool {
        match self {
            Self::None => false,
            Self::Some(datasets) => datasets.contains(&dataset),
            Self::All => true,
        }
    }
}

/// The datasets of an entity or a set that may have no duplicates, in order. Entities that are known to differ share one
/// of their own.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Datasets(SmallVec<[Token; 4]>);

impl Datasets {
    /// Adds one.
    pub fn insert(&mut self, dataset: Token) {
        if let Err(place) = self.0.binary_search(&dataset) {
            self.0.insert(place, dataset);
        }
    }

    /// Adds all of another's.
    pub fn extend(&mut self, other: &Self) {
        other.0.iter().for_each(|&dataset| self.insert(dataset));
    }

    /// Whether both have one, so that their entities must not be linked.
    #[inline]
    pub fn overlap(&self, other: &Self) -> bool {
        self.0.iter().any(|dataset| other.0.binary_search(dataset).is_ok())
    }

    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether there are more than [`MOST_DATASETS`].
    pub fn are_too_many(&self) -> bool {
        self.0.len() > MOST_DATASETS
    }
}
