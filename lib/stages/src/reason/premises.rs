//! The triples from which reasoning starts.

use quadmill_rdf::{Triple, term, vocab};
use quadmill_streaming::{Id, records};

use super::Rules;
use super::joins::Joined;
use crate::rank::{Rank, TripleRank};
use crate::schema::{Axiom, Rule};

records! {
    /// An asserted triple, a membership that an owl:oneOf states, or what a join infers.
    pub struct Premise<'a> {
        triple: Triple<'a>,
        rank: Rank,
        /// The owl:oneOf triple, if it is from one.
        enumeration: Option<Id>,
        /// It is a vocabulary's word on an individual of its own.
        is_definition: bool,
        is_inferred: bool,
    }
}

impl<'a> Premise<'a> {
    /// That of an asserted triple.
    #[inline]
    pub fn asserted(TripleRank { triple, rank }: TripleRank<'a>) -> Self {
        Self { triple, rank, enumeration: None, is_definition: false, is_inferred: false }
    }

    /// That of a joined triple.
    #[inline]
    pub fn inferred(Joined { triple, rank, .. }: Joined<'a>) -> Self {
        Self { is_inferred: true, ..Self::asserted(TripleRank { triple, rank }) }
    }

    /// The memberships that an axiom states, which are none unless it is an owl:oneOf.
    pub fn enumerated(axiom: &Axiom<'a>, rules: &Rules) -> Vec<Self> {
        let mut terms = axiom.owned_terms();
        let Some((class, _)) = terms.next().filter(|_| axiom.rule == Rule::OneOf) else { return Vec::new() };
        let (rank, enumeration) = (rules.rank_of(axiom).min(Rank(Rank::ONE)), axiom.triple_ids().next());
        let membership = |(member, is_definition)| Self {
            triple: Triple::new(member, vocab::RDF_TYPE, class),
            rank,
            enumeration,
            is_definition,
            is_inferred: false,
        };
        // A list of literals makes a datatype, not a class.
        terms.filter(|(member, _)| !term::is_value(member)).map(membership).collect()
    }

    /// The asserted triple with which it stands and falls.
    #[inline]
    pub fn support(&self) -> Id {
        self.enumeration.unwrap_or_else(|| self.triple.id())
    }
}
