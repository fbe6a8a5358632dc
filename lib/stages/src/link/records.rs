//! What flows between the jobs, in the order of those.

use quadmill_streaming::{Id, Packed, Result, Writer, records};

use super::Token;
use super::candidates::BlockMember;
use super::compare::Comparison;
use super::datasets::Datasets;
use super::evidence::PairEvidence;
use super::learn::RatedPair;
use super::model::TokenPair;
use super::profile::{DirectedPredicate, EntityProfile, Traits};
use super::vertex::{Offer, Renaming, Vertex};

records! {
    /// What the crawl says of a term.
    #[sort]
    pub enum EntityFact<'a> by node: Id {
        /// It is a predicate.
        Predicate { iri: &'a [u8] },
        /// It is no term, but a dataset of this name.
        Dataset { name: &'a [u8] },
        /// It is part of a vocabulary, or a web page.
        Excluded {},
        /// It is no term, but stands for one side of a verdict, of which this is the other.
        Judged { other: Id, is_same: bool },
        /// This dataset describes it.
        Described { dataset: Token, term: &'a [u8] },
        /// It differs from whatever else has this token.
        Apart { token: Token },
        /// It is in this class.
        Class { class: Token },
        /// It has this given name or surname.
        NamePart { attribute: Token, literal: &'a [u8] },
        /// It has this literal. Names come first.
        Literal { #[sort(desc)] is_name: bool, attribute: Token, literal: &'a [u8] },
        /// This dataset gives it a neighbour.
        Edge { relation: DirectedPredicate, other: Id, dataset: Token },
    }

    /// An entity that can be linked, with its literals but as yet without frequencies, edges and candidates.
    pub struct Entity<'a> { node: Id, profile: Packed<'a, EntityProfile> }

    /// An entity has a blocking key. One that stands for a side of a verdict has it with the importance 0.
    pub struct KeyHolder {
        #[group] key: Id, is_blank: bool, home: Token, node: Id, importance: u32, is_counted: bool, is_long_name: bool,
    }

    /// The first name of an entity, among those that are spelt like it.
    pub struct EntityName<'a> { #[group] spelling: Id, home: Token, node: Id, text: &'a [u8] }

    /// What is counted of a predicate or a dataset.
    pub enum CensusRow<'a> by key: Token {
        /// It is a predicate with this local name.
        Predicate { #[sort] name: &'a [u8] },
        /// It is a dataset of this name.
        Dataset { #[sort] name: &'a [u8] },
        /// It has one more entity of this kind.
        Entity { #[sort] kind: Token },
        /// So many more of its entities have a long name that another of them has.
        Namesakes { count: u64 },
    }

    /// What completes the profile of an entity, and decides its candidates.
    pub enum CandidateEvidence<'a> by node: Id {
        /// Its profile so far.
        Profile { profile: Packed<'a, EntityProfile> },
        /// The frequency of one of its keys, unless that is the lowest, or the reducer has them all as a table.
        Frequency { #[sort] frequency: u32, key: Id },
        /// It refers to a resource that another dataset refers to.
        Shared { #[sort] relation: DirectedPredicate, #[sort] resource: Id, frequency: u32 },
        /// Its neighbour can be linked.
        Neighbour { #[sort] relation: DirectedPredicate, #[sort] other: Id, about: Packed<'a, (Traits, Datasets)> },
        /// The name of another is near its own, by `embedding.model`.
        Near { #[sort] other: Id, cosine: f32 },
        /// It has a key of this frequency and importance, as the members of a [`SmallBlock`] do, but for those of the
        /// dataset `skipped`. They come with it, unless the reducer has the [`BlockTable`](super::candidates::BlockTable).
        Holders {
            #[sort] frequency: u32, #[sort] importance: u32,
            block: Id, skipped: Option<Token>, members: Option<Packed<'a, Vec<BlockMember>>>,
        },
    }

    /// The entities that share a key, if they are few enough to be each other's candidates.
    pub struct SmallBlock<'a> { block: Id, frequency: u32, members: Packed<'a, Vec<BlockMember>> }

    /// The frequency of a key, unless that is the lowest.
    pub struct KeyFrequency { key: Id, frequency: u32 }

    /// Some of the entities that want to know such a frequency.
    pub struct Askers<'a> { key: Id, frequency: u32, nodes: Packed<'a, Vec<Id>> }

    /// An entity asks to be compared with those that it has chosen. Its profile lacks what comparing does not need.
    pub struct Choice<'a> { from: Id, chosen: Packed<'a, Vec<Id>>, profile: Packed<'a, EntityProfile> }

    /// A profile at the entity that is to compare it.
    pub enum ComparisonRow<'a> by node: Id {
        /// The entity's own.
        Own { profile: Packed<'a, EntityProfile> },
        /// That of one who has chosen it, unless the reducer has the choices as a table.
        Request { from: Id, profile: Option<Packed<'a, EntityProfile>> },
    }

    /// An entity has a candidate in a dataset. `log_odds` are those of the starting weights, without rivals.
    pub struct Resemblance {
        #[group] node: Id, #[sort] home: Token, #[sort(desc)] resemblance: f32, #[sort] other: Id, log_odds: f32,
    }

    /// What is known of a pair.
    pub enum PairFact<'a> by pair: Id {
        /// How its values compare.
        Compared { comparison: Packed<'a, Comparison> },
        /// What one side says of its other candidates.
        Rivals { side: Id, level: f32, odds: f32 },
    }

    /// What two datasets are learned from. They are grouped by [`Example::key`].
    pub enum Example<'a> by homes: u64 {
        /// A pair that the user has judged.
        Verdict { #[sort] pair: Id, is_same: bool, comparison: Packed<'a, Comparison> },
        /// A candidate of an entity of the sample.
        Candidate { #[sort] entity: Id, #[sort(desc)] resemblance: f32, #[sort] other: Id, pair: Packed<'a, RatedPair> },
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

impl Message<'_> {
    /// Sends a vertex to an address. A link needs more than the score `least`.
    pub fn send_vertex(to: Id, vertex: &Vertex, least: f32, state: &mut Writer<'_, Message<'static>>) -> Result<()> {
        let (id, is_resting) = (vertex.id, vertex.is_resting(least));
        state.push(&Message::Vertex { to, id, is_resting, vertex: Packed::of(vertex)?.field() })
    }

    /// Sends a vertex its evidence on another.
    pub fn send_evidence(to: Id, evidence: &PairEvidence, state: &mut Writer<'_, Message<'static>>) -> Result<()> {
        state.push(&Message::Evidence { to, other: evidence.other, evidence: Packed::of(evidence)?.field() })
    }
}

impl Example<'_> {
    /// The key of the examples on two datasets.
    pub fn key([a, b]: TokenPair) -> u64 {
        u64::from(a) << 32 | u64::from(b)
    }

    /// The datasets of a key.
    pub fn homes(key: u64) -> TokenPair {
        [(key >> 32) as Token, key as Token]
    }
}
