use std::sync::Arc;

use quadmill_stages::rank::TripleRank;
use quadmill_stages::reason::AxiomRank;
use quadmill_stages::reason::jobs::axiom_ranks::{Map, Out, Setup};
use quadmill_stages::schema::AxiomPart;
use quadmill_streaming::{FromSetup, IdMap, Result};

#[derive(Clone)]
pub struct Mapper {
    triples_of_axioms: Arc<IdMap<()>>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(Setup { axioms, .. }: &Setup) -> Result<Self> {
        let triples = IdMap::build(axioms.capacity(), |insert| {
            axioms.for_each(|axiom| {
                axiom.triple_ids().for_each(|triple| insert(triple, ()));
                Ok(())
            })
        })?;
        Ok(Self { triples_of_axioms: Arc::new(triples) })
    }
}

impl Map for Mapper {
    fn premises(&mut self, TripleRank { triple, rank }: TripleRank, out: &mut Out) -> Result<()> {
        // Few triples can be part of an axiom, and only those are hashed.
        let id = AxiomPart::of(&triple).map(|_| triple.id()).filter(|&id| self.triples_of_axioms.get(id).is_some());
        id.map_or(Ok(()), |triple| out.axiom_ranks.push(&AxiomRank { triple, rank }))
    }
}
