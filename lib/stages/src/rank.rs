//! Ranking sources by the links between them, and triples by their sources (Bonatti et al., §3.3 and §6).
//!
//! The jobs in brackets take the place of the one above them where a table does not fit in memory.
//!
//! ```text
//! sources, redirects ── rank-documents ── documents
//!                      (rank-redirects, rank-follow …)
//! quads, documents ── rank-links ── rank-graph ── rank-finish ── ranks
//!                    (rank-lookup twice)         (rank-iterate …, rank-publish)
//! quads, ranks ── rank-triples ── triple-ranks
//!                (rank-join, rank-triples)
//! ```

pub mod documents;
pub mod jobs;
pub mod pagerank;
mod settings;
mod triple_rank;
mod value;

use quadmill_rdf::{Quad, Triple, document, domain};
use quadmill_streaming::{DatasetName, Error, ErrorKind, Id, Result, records};
use serde::{Deserialize, Serialize};

pub use self::settings::Settings;
pub use self::triple_rank::TripleRank;
pub use self::value::Rank;
use crate::blacklist::Blacklist;

/// Every URL that resolves to a source.
pub const DOCUMENTS: DatasetName<documents::Document> = DatasetName::new("documents");
/// The rank of each source.
pub const RANKS: DatasetName<SourceRank> = DatasetName::new("ranks");
/// The rank of each triple.
pub const TRIPLE_RANKS: DatasetName<TripleRank> = DatasetName::new("triple-ranks");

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

/// Which sources vote for their triples.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Voting {
    /// What has a vote.
    pub level: Level,
    /// Sources that have none.
    pub blacklist: Blacklist,
}

records! {
    /// A statement of the node `from` uses an IRI whose document belongs to another node, `to`.
    pub struct Citation { from: Id, to: Id }

    /// Finding citations by a join, where the documents do not fit in memory.
    pub enum UrlUse by url: Id {
        /// The URL resolves to a source of this node.
        Document { node: Id },
        /// The node `from` uses an IRI whose document is at this URL or else at `fallback`.
        Use { from: Id, fallback: Option<Id> },
    }

    /// What the graph is built from, with repeats.
    #[sort]
    pub enum GraphPart<'a> by node: Id {
        /// A source of this node.
        Source { source: &'a [u8] },
        /// A link from this node.
        Link { to: Id },
    }

    /// A line of `ranks`.
    pub struct SourceRank<'a> { source: &'a [u8], rank: Rank }

    /// A quad with the rank of its source.
    pub struct RankedQuad<'a> { rank: Rank, quad: Quad<'a> }

    /// A node of this rank states the triple.
    pub struct Vote<'a> { #[group] triple: Triple<'a>, #[sort] voter: Id, rank: Rank }
}

impl<'a> RankedQuad<'a> {
    /// A quad with the rank that was looked up for its source, which every source has.
    #[inline]
    pub fn new(quad: Quad<'a>, rank: Option<Rank>) -> Result<Self> {
        let unranked =
            || Error::new(ErrorKind::Record, format!("the source {} has no rank", crate::string(quad.source)));
        Ok(Self { rank: rank.ok_or_else(unranked)?, quad })
    }
}
