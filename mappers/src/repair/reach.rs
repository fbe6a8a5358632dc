use quadmill_rdf::Triple;
use quadmill_stages::components::Edge;
use quadmill_stages::reason::Premise;
use quadmill_stages::reason::joins::{Consequence, FactFinder, Joined, Joins};
use quadmill_stages::repair::jobs::reach::{Map, Out, Setup};
use quadmill_streaming::{FromSetup, Id, Result};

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
    fn connect(&mut self, premise: &Triple, out: &mut Out) -> Result<()> {
        self.finder.find(premise, &mut self.found);
        let ends = self.found.iter().flat_map(|fact| fact.ends).map(|end| end.text(premise, &self.finder.joins.rules));
        let mut others = Vec::from_iter(ends.filter(|&end| end != premise.subject));
        others.dedup();
        others.into_iter().try_for_each(|other| out.edges.push(&Edge { a: Id::of(premise.subject), b: Id::of(other) }))
    }
}

impl Map for Mapper {
    fn seeds(&mut self, seed: Premise, out: &mut Out) -> Result<()> {
        self.connect(&seed.triple, out)
    }

    fn joined(&mut self, joined: Joined, out: &mut Out) -> Result<()> {
        self.connect(&joined.triple, out)
    }
}
