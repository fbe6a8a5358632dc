//! The triples from which reasoning starts.

use quadmill_rdf::{Triple, term, vocab};
use quadmill_streaming::{Id, records};

use super::Rules;
use crate::rank::{Rank, TripleRank};
use crate::schema::{Axiom, Rule};

records! {
    /// An asserted triple, or a membership that an owl:oneOf states.
    pub struct Premise<'a> {
        triple: Triple<'a>,
        rank: Rank,
        /// The owl:oneOf triple, if it is from one.
        enumeration: Option<Id>,
        /// It is a vocabulary's word on an individual of its own.
        is_definition: bool,
    }
}

impl<'a> Premise<'a> {
    /// That of an asserted triple.
    #[inline]
    pub fn asserted(TripleRank { triple, rank }: TripleRank<'a>) -> Self {
        Self { triple, rank, enumeration: None, is_definition: false }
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
        };
        // A list of literals makes a datatype, not a class.
        terms.filter(|(member, _)| !term::is_literal(member)).map(membership).collect()
    }

    /// The asserted triple with which it stands and falls.
    #[inline]
    pub fn support(&self) -> Id {
        self.enumeration.unwrap_or_else(|| self.triple.id())
    }
}
