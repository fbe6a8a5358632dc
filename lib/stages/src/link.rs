//! Finding the entities that different datasets share (Böhm, ch. 4: LINDA).
//!
//! Each entity gets a [`profile`] of [`values`]. Those that share a rare feature are [`candidates`], and the surest of
//! them train a [`model`] of how the datasets correspond. Candidates are [`compare`]d once. From then on each set of
//! linked entities is a [`vertex`] that holds its part of the queue, and links are accepted in [`rounds`].
//!
//! The jobs in brackets run for as long as the queue does not fit in memory.
//!
//! ```text
//! sources ── link-levels, which finds what a dataset is
//! quads, splits ── link-describe ── profiles, notes, lessons
//! profiles ── link-features ── notes
//! profiles, notes ── link-candidates ── profiles, favourites, requests
//! profiles, favourites ── link-seeds ── link-mirrors ── lessons
//! lessons ── link-learn ── model
//! profiles, favourites, requests, model ── link-compare ── state
//! state, model ── link-finish ── links
//!                (link-round twice, link-cutoff, link-round three times …)
//! identities, links ── link-edges ── edges, for link.apply
//! ```

pub mod candidates;
pub mod compare;
pub mod datasets;
pub mod jobs;
pub mod linda;
pub mod memory;
pub mod model;
pub mod profile;
pub mod records;
pub mod rounds;
mod settings;
pub mod similarity;
pub mod values;
pub mod vertex;
pub mod weights;

use quadmill_rdf::Quad;
use quadmill_streaming::{DatasetName, Id, records};
use serde::{Deserialize, Serialize};

pub use self::settings::{Algorithm, DatasetUnit, Settings};
use crate::identity::Identity;

/// The pairs that were found to name one thing.
pub const LINKS: DatasetName<Link> = DatasetName::new("links");
/// The crawl as it is to be linked, where `consolidated` will not do.
pub const QUADS_TO_LINK: DatasetName<Quad> = DatasetName::new("quads-to-link");
/// The identities with the links, for `link.apply`.
pub const LINKED_IDENTITIES: DatasetName<Identity> = DatasetName::new("linked-identities");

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

/// A short stand-in for a predicate, a class, a dataset or a word. A collision only blurs a weight, or forbids a link.
pub type Token = u32;

/// The token of a text.
#[inline]
pub fn token(text: &[u8]) -> Token {
    Id::of(text).bits() as Token
}

records! {
    /// A line of `links`.
    pub struct Link<'a> { a: &'a [u8], b: &'a [u8], score: &'a [u8], round: u32 }
}
