use std::sync::Arc;

use quadmill_stages::rank::TripleRank;
use quadmill_stages::reason::joins::Joined;
use quadmill_stages::reason::{Premise, Rules};
use quadmill_stages::repair::jobs::reclose::{Map, MapOut, Setup};
use quadmill_stages::schema::Axiom;
use quadmill_streaming::{FromSetup, IdMap, Result};

use crate::reason::closure;

#[derive(Clone)]
pub struct Mapper {
    closure: closure::Mapper,
    removed: Arc<IdMap<()>>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let rules = Rules::load(&setup.axioms, Some(&setup.axiom_ranks))?;
        let mut closure = closure::Mapper::new(rules);
        closure.only = setup.touched.as_ref().map(|table| table.id_map(|subject| (subject, ()))).transpose()?;
        Ok(Self { closure, removed: setup.removed.id_map(|it| (it.support, ()))? })
    }
}

impl Mapper {
    #[inline]
    fn derive(&mut self, premise: &Premise, out: &mut MapOut) -> Result<()> {
        self.closure.derive(premise, self.removed.get(premise.support()).is_some(), &mut out.shuffle)
    }
}

impl Map for Mapper {
    fn premises(&mut self, triple: TripleRank, out: &mut MapOut) -> Result<()> {
        self.derive(&Premise::asserted(triple), out)
    }

    fn enumerations(&mut self, axiom: Axiom, out: &mut MapOut) -> Result<()> {
        Premise::enumerated(&axiom, &self.closure.rules).iter().try_for_each(|premise| self.derive(premise, out))
    }

    fn staying(&mut self, premise: Premise, out: &mut MapOut) -> Result<()> {
        self.closure.derive(&premise, false, &mut out.shuffle)
    }

    fn inferences(&mut self, joined: Joined, out: &mut MapOut) -> Result<()> {
        self.staying(Premise::inferred(joined), out)
    }

    fn former_inferences(&mut self, joined: Joined, out: &mut MapOut) -> Result<()> {
        self.going(Premise::inferred(joined), out)
    }

    fn going(&mut self, premise: Premise, out: &mut MapOut) -> Result<()> {
        self.closure.derive(&premise, true, &mut out.shuffle)
    }
}
