//! The triples from which reasoning starts.

use quadmill_rdf::{Triple, term, vocab};
use quadmill_streaming::old::{Id, Record, Result};

use super::Rules;
use crate::rank::{Rank, TripleRank};
use crate::schema::{Axiom, Rule};

/// An asserted triple, or a membership that an owl:oneOf states.
#[derive(Clone, Copy)]
pub struct Premise<'a> {
    /// What it says.
    pub triple: Triple<'a>,
    /// How strongly.
    pub rank: Rank,
    /// The owl:oneOf triple, if it is from one.
    pub enumeration: Option<Id>,
    /// It is a vocabulary's word on an individual of its own.
    pub is_definition: bool,
}

impl Premise<'_> {
    /// The asserted triple with which it stands and falls.
    #[inline]
    pub fn support(&self) -> Id {
        self.enumeration.unwrap_or_else(|| self.triple.id())
    }
}

/// Gives the premises in a line of `triple-ranks` or of `axioms`, which jobs read as one input.
#[inline]
pub fn for_each_premise(line: &[u8], rules: &Rules, mut visit: impl FnMut(&Premise<'_>) -> Result<()>) -> Result<()> {
    if term::is_iri(line) || term::is_blank(line) {
        let ranked = TripleRank::decode(line)?;
        return visit(&Premise { triple: ranked.triple, rank: ranked.rank, enumeration: None, is_definition: false });
    }
    let axiom = Axiom::decode(line)?;
    let mut terms = axiom.owned_terms();
    let Some((class, _)) = terms.next().filter(|_| axiom.rule == Rule::OneOf) else { return Ok(()) };
    let (rank, enumeration) = (rules.rank_of(&axiom).min(Rank(Rank::ONE)), axiom.triple_ids().next());
    // A list of literals makes a datatype, not a class.
    terms.filter(|(member, _)| !term::is_literal(member)).try_for_each(|(member, is_definition)| {
        visit(&Premise { triple: Triple::new(member, vocab::RDF_TYPE, class), rank, enumeration, is_definition })
    })
}
