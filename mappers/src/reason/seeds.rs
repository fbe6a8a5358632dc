use quadmill_rdf::Quad;
use quadmill_stages::identity::Grounds;
use quadmill_stages::rank::{Rank, TripleRank};
use quadmill_stages::reason::Premise;
use quadmill_stages::reason::jobs::seeds::{Map, Out, Setup};
use quadmill_stages::reason::joins::{Consequence, FactFinder, Joins};
use quadmill_stages::schema::Axiom;
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper {
    grounds: Grounds,
    finder: FactFinder,
    found: Vec<Consequence>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let finder = FactFinder::new(Joins::load(&setup.axioms, &setup.axiom_ranks)?);
        Ok(Self { grounds: setup.grounds.clone(), finder, found: Vec::new() })
    }
}

impl Mapper {
    #[inline]
    fn pick(&mut self, premise: &Premise, out: &mut Out) -> Result<()> {
        self.finder.find(&premise.triple, &mut self.found);
        if self.found.is_empty() { Ok(()) } else { out.seeds.push(premise) }
    }
}

impl Map for Mapper {
    fn premises(&mut self, triple: TripleRank, out: &mut Out) -> Result<()> {
        self.pick(&Premise::asserted(triple), out)
    }

    fn unranked(&mut self, quad: Quad, out: &mut Out) -> Result<()> {
        if !self.grounds.admits(&quad) {
            return Ok(());
        }
        self.premises(TripleRank { triple: quad.triple(), rank: Rank(0) }, out)
    }

    fn enumerations(&mut self, axiom: Axiom, out: &mut Out) -> Result<()> {
        Premise::enumerated(&axiom, &self.finder.joins.rules).iter().try_for_each(|premise| self.pick(premise, out))
    }
}
