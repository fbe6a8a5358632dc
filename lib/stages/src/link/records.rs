//! What flows between the jobs, in the order of those.

use quadmill_streaming::{Id, Packed, TieBreaker, records};

use super::Token;
use super::datasets::Datasets;
use super::model::{Seed, TokenPair};
use super::profile::{DirectedPredicate, EntityProfile, Traits};
use super::vertex::{Offer, PairEvidence, Renaming, Vertex};

records! {
    /// What the crawl says of a term.
    #[sort]
    pub enum EntityFact<'a> by node: Id {
        /// It is a predicate.
        Predicate { iri: &'a [u8] },
        /// It is part of a vocabulary, or a web page.
        Excluded {},
        /// This dataset describes it.
        Described { dataset: Token, term: &'a [u8] },
        /// It differs from whatever else has this token.
        Apart { token: Token },
        /// It is in this class.
        Class { class: Token },
        /// It has this literal. Names come first.
        Literal { #[sort(desc)] is_name: bool, attribute: Token, literal: &'a [u8] },
        /// This dataset gives it a neighbour.
        Edge { relation: DirectedPredicate, other: Id, dataset: Token },
    }

    /// An entity that can be linked, with its literals but as yet without weights, edges and candidates.
    pub struct Entity<'a> { node: Id, profile: Packed<'a, EntityProfile> }

    /// An entity has a feature.
    pub struct FeatureHolder { #[group] feature: Id, is_blank: bool, home: Token, node: Id, is_weighed: bool }

    /// What completes the profile of an entity, and decides its candidates.
    pub enum CandidateEvidence<'a> by node: Id {
        /// Its profile so far.
        Profile { profile: Packed<'a, EntityProfile> },
        /// The rarity of a feature, unless that is 1.
        Weight { #[sort] feature: Token, #[sort] weight: f32 },
        /// It refers to a resource that another dataset refers to.
        Shared { #[sort] relation: DirectedPredicate, #[sort] resource: Id, weight: f32 },
        /// Its neighbour can be linked.
        Neighbour { #[sort] relation: DirectedPredicate, #[sort] other: Id, about: Packed<'a, (Traits, Datasets)> },
        /// These [`holders`](super::candidates::holders) in other datasets share a feature of this rarity with it.
        Holders { #[sort] weight: f32, #[sort] others: &'a [u8] },
    }

    /// A profile at the entity that is to compare it.
    pub enum ComparisonRow<'a> by node: Id {
        /// The entity's own.
        Own { profile: Packed<'a, EntityProfile> },
        /// That of one who has chosen it.
        Request { profile: Packed<'a, EntityProfile> },
    }

    /// What the model is learned from. `order` is random, so that the first examples are a fair sample.
    pub enum TrainingExample<'a> by key: Id {
        /// The name of a predicate.
        Predicate { #[sort] relation: DirectedPredicate, #[sort] name: &'a [u8] },
        /// One entity of a dataset.
        Entity { #[sort] home: Token },
        /// A seed of two datasets.
        Seed { #[sort] order: Id, seed: Packed<'a, Seed> },
        /// The text of a packed [`Mirror`](super::model::Mirror). It is sorted, since two mirrors can have one order.
        Mirror { #[sort] order: Id, #[sort] mirror: TieBreaker<Packed<'a, super::model::Mirror>> },
    }

    /// Finding the neighbours of seeds that are seeds too.
    pub enum MirrorRow<'a> by pair: Id {
        /// This pair is one.
        Seed {},
        /// This example holds if it is.
        Probe { example: TrainingExample<'a> },
    }

    /// A vertex, or something for it.
    pub enum Message<'a> by to: Id {
        /// A vertex at its address, or one that has moved there.
        Vertex { #[sort] id: Id, is_resting: bool, vertex: Packed<'a, Vertex> },
        /// What speaks for a link to another.
        Evidence { #[sort] other: Id, evidence: Packed<'a, PairEvidence> },
        /// The score that another gives it.
        Score { #[sort] from: Id, score: f32 },
        /// It is the best candidate of another.
        Offer { #[sort] from: Id, offer: Packed<'a, Offer> },
        /// A candidate or a neighbour has been linked.
        Renaming { #[sort] old: Id, renaming: Packed<'a, Renaming> },
    }
}

impl TrainingExample<'_> {
    /// The key of the examples on two datasets. A dataset alone is paired with 0, and a predicate with 1.
    pub fn key([a, b]: TokenPair) -> Id {
        Id::default().salted(u64::from(a) << 32 | u64::from(b))
    }
}
