use std::sync::Arc;

use quadmill_stages::rank::TripleRank;
use quadmill_stages::reason::{Premise, Rules};
use quadmill_stages::repair::Removal;
use quadmill_stages::repair::jobs::sift::{Entries, Join, Out, Probes, Setup};
use quadmill_stages::schema::Axiom;
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper {
    rules: Arc<Rules>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { rules: Rules::load(&setup.axioms, Some(&setup.axiom_ranks))? })
    }
}

impl Mapper {
    fn probe(&mut self, premise: &Premise, probes: &mut Probes) -> Result<()> {
        probes.push(premise.support(), premise)
    }
}

impl Join for Mapper {
    fn entries(removed: Removal, table: &mut Entries) -> Result<()> {
        table.insert(removed.support, &())
    }

    fn premises(&mut self, triple: TripleRank, probes: &mut Probes) -> Result<()> {
        self.probe(&Premise::asserted(triple), probes)
    }

    fn enumerations(&mut self, axiom: Axiom, probes: &mut Probes) -> Result<()> {
        Premise::enumerated(&axiom, &self.rules).iter().try_for_each(|premise| self.probe(premise, probes))
    }

    fn seeds(&mut self, seed: Premise, probes: &mut Probes) -> Result<()> {
        self.probe(&seed, probes)
    }

    fn joined(premise: Premise, removed: Option<()>, out: &mut Out) -> Result<()> {
        if removed.is_some() { out.going.push(&premise) } else { out.staying.push(&premise) }
    }
}
