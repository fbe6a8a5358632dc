//! Finding the uses of identifiers by which pivots are chosen.

use std::sync::Arc;

use quadmill_rdf::{Quad, Triple, term};
use quadmill_stages::identity::{Identity, Pivot, Usage};
use quadmill_stages::rank::{Rank, RankedQuad, SourceRank};
use quadmill_streaming::{Id, IdMap, Result, Seen, Table};

/// It outweighs all sources.
const FORMER_MEMBER_WEIGHT: u64 = 1 << 32;

/// A subject or an object, before it is known whether it is in a set.
pub struct Use<'a> {
    pub term: &'a [u8],
    pub source: &'a [u8],
    is_object: bool,
    /// Absent for a member of a previous set.
    triple: Option<Triple<'a>>,
    weight: u64,
}

/// The subject of a line, and its object unless that is a literal.
pub type Uses<'a> = (Use<'a>, Option<Use<'a>>);

#[inline]
fn ends(quad: Quad<'_>, weight: u64) -> Uses<'_> {
    let at = |term, is_object| Use { term, source: quad.source, is_object, triple: Some(quad.triple()), weight };
    (at(quad.subject, false), (!term::is_value(quad.object)).then(|| at(quad.object, true)))
}

/// Weighs uses as a kind of pivot asks.
#[derive(Clone)]
pub struct UseFinder {
    pub pivot: Pivot,
    ranks: Option<Arc<IdMap<Rank>>>,
    seen: Seen,
}

impl UseFinder {
    /// Only pivots by rank need the table.
    pub fn new(pivot: Pivot, ranks: &Table<SourceRank<'static>, IdMap<Rank>>) -> Result<Self> {
        let ranks = (pivot == Pivot::Rank).then(|| ranks.id_map(|ranked| (Id::of(ranked.source), ranked.rank)));
        Ok(Self { pivot, ranks: ranks.transpose()?, seen: Seen::default() })
    }

    #[inline]
    pub fn in_quad<'a>(&self, quad: Quad<'a>) -> Result<Uses<'a>> {
        let weight = match &self.ranks {
            Some(ranks) => RankedQuad::new(quad, ranks.get(Id::of(quad.source)))?.rank.0,
            None => 1,
        };
        Ok(ends(quad, weight))
    }

    pub fn in_ranked_quad(RankedQuad { rank, quad }: RankedQuad<'_>) -> Uses<'_> {
        ends(quad, rank.0)
    }

    /// Each member of a previous set is a source for its pivot.
    pub fn in_former_member(Identity { term, pivot }: Identity<'_>) -> Uses<'_> {
        (Use { term: pivot, source: term, is_object: false, triple: None, weight: FORMER_MEMBER_WEIGHT }, None)
    }

    /// The record for a use of the term `id`, unless it is known to be a repeat.
    #[inline]
    pub fn usage<'a>(&mut self, used: &Use<'a>, id: Id, set: Id) -> Option<Usage<'a>> {
        let witness = match (self.pivot, used.triple) {
            (Pivot::Lexical, _) => None,
            // The member may be a source as well.
            (_, None) => Some(Id::of(used.source).salted(0)),
            (Pivot::Sources | Pivot::Rank | Pivot::Stable, _) => Some(Id::of(used.source)),
            (Pivot::Occurrences, Some(triple)) => {
                Some(triple.id().and(Id::of(used.source)).salted(used.is_object.into()))
            }
        };
        let is_new = self.seen.is_new(id.and(witness.unwrap_or_default()));
        is_new.then_some(Usage { set, member: used.term, witness, weight: used.weight })
    }
}
