//! Finding the entities that different datasets share (Böhm, ch. 4: LINDA).
//!
//! Each entity gets a [`profile`] of [`values`]. Those that share a rare feature are candidates, and the surest of them
//! teach a [`model`] how the datasets correspond. Candidates are [`compare`]d once. From then on each set of linked
//! entities is a [`vertex`] that holds its part of the queue, and links are accepted in [`rounds`].

pub mod compare;
pub mod datasets;
pub mod hits;
pub mod jobs;
pub mod linda;
pub mod memory;
pub mod model;
pub mod profile;
pub mod rounds;
mod settings;
pub mod similarity;
pub mod values;
pub mod vertex;
pub mod weights;

use quadmill_streaming::old::{Id, record};
use serde::{Deserialize, Serialize};

use self::datasets::Level;
pub use self::settings::{Algorithm, Settings, Source};
use crate::reason::Blacklist;
use quadmill_streaming::DatasetName;

/// The pairs that were found to name one thing.
pub const LINKS: DatasetName<Link> = DatasetName::new("links");
/// The crawl as it is to be linked, where `consolidated` will not do.
pub const QUADS_TO_LINK: DatasetName<quadmill_rdf::Quad> = DatasetName::new("quads-to-link");
/// The identities with the links, for `link.apply`.
pub const LINKED_IDENTITIES: DatasetName<crate::identity::Identity> = DatasetName::new("linked-identities");

/// The side file of the [`model::Finding`]s.
pub const MODEL: &str = "model";

/// How pairs are scored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Scoring {
    /// A probability, from rare values, neighbours, and what the datasets' surest pairs teach.
    #[default]
    Auto,
    /// The thesis's.
    Linda,
}

/// The parameters of the jobs before the rounds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Params {
    /// What a dataset is.
    pub level: Level,
    /// How pairs are scored.
    pub scoring: Scoring,
    /// Sources whose statements do not count.
    pub blacklist: Blacklist,
    /// The neighbours of one seed in this many are compared, to learn which relations correspond.
    pub mirror_one_in: u64,
}

/// A short stand-in for a predicate, a class, a dataset or a word. A collision only blurs a weight, or forbids a link.
pub type Token = u32;

/// The token of a text.
#[inline]
pub fn token(text: &[u8]) -> Token {
    Id::of(text).bits() as Token
}

record! {
    public
    /// A line of `links`.
    pub struct Link<'a> { a: &'a [u8], b: &'a [u8], score: &'a [u8], round: u32 }
}
