//! All that is compared of one entity.

use quadmill_rdf::{Quad, vocab};
use quadmill_streaming::Id;
use serde::{Deserialize, Serialize};

use super::datasets::Datasets;
use super::values::AttributeValue;
use super::{Token, token};
use crate::words;

/// The most literals of an entity, names first, and the most shared resources.
pub const MOST_VALUES: usize = 48;
/// The most of those under one predicate.
pub const MOST_OF_ONE_ATTRIBUTE: usize = 16;
/// A relation with more neighbours than this says too little of each.
pub const LARGEST_FANOUT: usize = 100;
/// The most edges of an entity or a set, those of the smallest fanout first.
pub const MOST_EDGES: usize = 150;

/// A predicate, with the lowest bit set if it is followed from object to subject.
pub type DirectedPredicate = Token;

/// The relation from a predicate's subject to its object. It is also the attribute of its literals.
pub fn relation(predicate: &[u8]) -> DirectedPredicate {
    token(predicate) & !1
}

/// Whether a predicate gives a part of a person's name, as `foaf:givenName` and `schema:familyName` do.
pub fn gives_part_of_a_name(predicate: &[u8]) -> bool {
    let local = words::local_name(predicate).to_ascii_lowercase();
    let part =
        local.strip_suffix(b"name").map(|rest| rest.strip_suffix(b"_").or(rest.strip_suffix(b"-")).unwrap_or(rest));
    let parts = [&b"given"[..], b"first", b"fore", b"middle", b"family", b"last", b"sur"];
    part.is_some_and(|part| parts.iter().any(|known| part.ends_with(known)))
}

/// Whether a statement makes its subject part of a vocabulary, which is for the stage `concepts`.
pub fn defines_vocabulary(quad: &Quad<'_>) -> bool {
    match quad.predicate {
        vocab::RDF_TYPE => {
            let is_one_of = |endings: &[&[u8]]| endings.iter().any(|ending| quad.object.ends_with(ending));
            vocab::is_core(quad.object)
                && is_one_of(&[b"Class>", b"Property>", b"Ontology>", b"Restriction>", b"Datatype>"])
        }
        vocab::RDFS_SUB_CLASS_OF | vocab::RDFS_SUB_PROPERTY_OF | vocab::RDFS_DOMAIN | vocab::RDFS_RANGE => true,
        vocab::OWL_ON_PROPERTY | vocab::OWL_UNION_OF | vocab::OWL_INTERSECTION_OF | vocab::RDF_FIRST => true,
        _ => false,
    }
}

/// The term that a statement makes a web page, whose title is easily taken for the name of its topic.
pub fn page<'a>(quad: &Quad<'a>) -> Option<&'a [u8]> {
    let ends_in = |endings: &[&[u8]]| {
        quad.subject != quad.object && endings.iter().any(|ending| quad.predicate.ends_with(ending))
    };
    let object = ends_in(&[b"omepage>", b"/weblog>", b"/isPrimaryTopicOf>"]).then_some(quad.object);
    object.or(ends_in(&[b"/primaryTopic>"]).then_some(quad.subject))
}

/// What can be said of an entity before any comparing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Traits {
    /// One of its datasets, by which it is counted.
    pub home: Token,
    /// Stands for its classes. The lowest bit is set if its first text has letters that are not Latin.
    pub kind: Token,
    /// Whether it has a literal.
    pub has_text: bool,
    /// Blank nodes are matched only with one another, as neighbours of what matters.
    pub is_blank: bool,
    /// The number of its edges.
    pub degree: u32,
}

/// Whether entities of a kind are written in another script than Latin.
pub fn is_foreign(kind: Token) -> bool {
    kind & 1 == 1
}

/// The way to a neighbour that can be linked.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ProfileEdge {
    /// The neighbour, or its set.
    pub to: Id,
    /// How many neighbours the relation leads to.
    pub fanout: u32,
    /// From here to there.
    pub relation: DirectedPredicate,
    /// Those of the neighbour.
    pub datasets: Datasets,
    /// Likewise.
    pub traits: Traits,
    /// Whether it has told of a link.
    pub is_linked: bool,
}

/// Leaves the [`MOST_EDGES`] that say most, in order.
pub fn trim_edges(edges: &mut Vec<ProfileEdge>) {
    if edges.len() > MOST_EDGES {
        edges.sort_unstable_by(|a, b| (a.fanout, a).cmp(&(b.fanout, b)));
        edges.truncate(MOST_EDGES);
    }
    edges.sort_unstable();
    edges.dedup_by_key(|edge| (edge.to, edge.relation));
}

/// An entity.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct EntityProfile {
    pub id: Id,
    pub term: String,
    pub datasets: Datasets,
    pub traits: Traits,
    pub values: Vec<AttributeValue>,
    pub edges: Vec<ProfileEdge>,
    /// The candidates that it has chosen.
    pub chosen: Vec<Id>,
    /// Those whose names are nearest to its own by `embedding.model`, with the cosine.
    pub nearest: Vec<(Id, f32)>,
    /// If it only stands for one side of a verdict: the other side, and whether the two are the same.
    pub verdict: Option<(Id, bool)>,
}

impl EntityProfile {
    /// How far the name of another stands out from its nearest ones, from 0 for the last of them to 1 for its own name.
    /// The cosine alone would not do, since a model finds some names near to nearly anything.
    pub fn nearness(&self, other: Id) -> f32 {
        let Some(&(_, cosine)) = self.nearest.iter().find(|(id, _)| *id == other) else { return 0.0 };
        let last = self.nearest.iter().map(|(_, cosine)| *cosine).fold(cosine, f32::min);
        let usual = if self.nearest.len() > 1 { last } else { 0.0 };
        (cosine - usual) / (1.0 - usual).max(f32::EPSILON)
    }

    /// Whether the two may be linked at all.
    pub fn may_link_to(&self, other: &Self) -> bool {
        !self.datasets.overlap(&other.datasets) && self.traits.is_blank == other.traits.is_blank
    }
}
