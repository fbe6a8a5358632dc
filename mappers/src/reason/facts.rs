use quadmill_rdf::Triple;
use quadmill_stages::rank::Rank;
use quadmill_stages::reason::Premise;
use quadmill_stages::reason::jobs::facts::{Map, MapOut, Setup};
use quadmill_stages::reason::joins::{Consequence, Fact, FactFinder, Joins, Match};
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper {
    finder: FactFinder,
    found: Vec<Consequence>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { finder: FactFinder::new(Joins::load(&setup.axioms, &setup.axiom_ranks)?), found: Vec::new() })
    }
}

impl Mapper {
    fn propose(&mut self, premise: &Triple, rank: Rank, length: u32, out: &mut MapOut) -> Result<()> {
        self.finder.find(premise, &mut self.found);
        self.found.iter().try_for_each(|fact| {
            let (triple, length) = (self.finder.triple(fact, premise), if fact.is_path { length } else { 1 });
            out.shuffle.push(&Fact { triple, length, rank: rank.min(fact.limit), is_new: true })
        })
    }
}

impl Map for Mapper {
    fn seeds(&mut self, seed: Premise, out: &mut MapOut) -> Result<()> {
        self.propose(&seed.triple, seed.rank, 1, out)
    }

    fn matches(&mut self, found: Match, out: &mut MapOut) -> Result<()> {
        self.propose(&found.triple, found.rank, found.length, out)
    }

    fn known(&mut self, fact: Fact, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&Fact { is_new: false, ..fact })
    }
}
