//! Ranking sources by the links between them, and triples by their sources (Bonatti et al., §3.3 and §6).

pub mod documents;
pub mod pagerank;
mod settings;
mod value;

use quadmill_rdf::{Triple, document, domain};
use quadmill_streaming::{Id, record};
use serde::{Deserialize, Serialize};
pub use value::Rank;

pub use self::settings::Settings;
use crate::reason::Blacklist;

/// What the nodes of the ranked graph are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// Sources.
    #[default]
    Document,
    /// Pay-level domains.
    Domain,
}

/// Finds the node of a source. It remembers the last, since statements of one source come in runs.
#[derive(Clone)]
pub struct Nodes {
    level: Level,
    last_source: Vec<u8>,
    last_node: Id,
    scratch: Vec<u8>,
}

impl Nodes {
    /// Nodes at `level`.
    pub fn new(level: Level) -> Self {
        Self { level, last_source: Vec::new(), last_node: Id::default(), scratch: Vec::new() }
    }

    /// The node of `source`.
    #[inline]
    pub fn of(&mut self, source: &[u8]) -> Id {
        if self.last_source != source {
            source.clone_into(&mut self.last_source);
            self.last_node = match self.level {
                Level::Document => document::url_id(source),
                Level::Domain => Id::of(domain::of(source, &mut self.scratch)),
            };
        }
        self.last_node
    }
}

record! {
    /// A statement of the node `from` uses an IRI whose document belongs to another node, `to`.
    pub struct Link { from: Id, to: Id }
}

record! {
    /// Finding links by a join, where the documents do not fit in memory.
    pub enum Lookup by url: Id {
        /// The URL resolves to a source of this node.
        Document = b'a' { node: Id },
        /// The node `from` uses an IRI whose document is at this URL or else at `fallback`.
        Use = b'b' { from: Id, fallback: Option<Id> },
    }
}

record! {
    /// What the graph is built from, with repeats.
    pub enum GraphPart<'a> by node: Id {
        /// A source of this node.
        Source = b'a' { source: &'a [u8] },
        /// A link from this node.
        Link = b'b' { to: Id },
    }
}

record! {
    /// A line of `ranks`.
    pub struct SourceRank<'a> { source: &'a [u8], rank: Rank }
}

record! {
    /// A line of N-Quads with the rank of its source.
    pub struct RankedQuad<'a> { rank: Rank, quad: &'a [u8] }
}

record! {
    /// A node of this rank states the triple.
    pub struct Vote<'a> { subject: &'a [u8], predicate: &'a [u8], object: &'a [u8], node: Id, rank: Rank }
}

/// The parameters of the job `rank-triples`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Voting {
    /// What has a vote.
    pub level: Level,
    /// Sources that have none.
    pub blacklist: Blacklist,
}

impl Voting {
    /// Counts the statements of those sources.
    pub const IGNORED: &str = "blacklisted-statements";
}

record! {
    /// A line of `triple-ranks`.
    pub struct TripleRank<'a> { subject: &'a [u8], predicate: &'a [u8], object: &'a [u8], rank: Rank }
}

impl<'a> TripleRank<'a> {
    /// Its triple.
    #[inline]
    pub fn triple(&self) -> Triple<'a> {
        Triple::new(self.subject, self.predicate, self.object)
    }
}

record! {
    /// A [`TripleRank`] to be written, whose `triple` is the key of its [`Vote`]s.
    pub struct Tally<'a> { triple: &'a [u8], rank: Rank }
}
