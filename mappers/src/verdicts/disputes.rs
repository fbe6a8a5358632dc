use std::sync::Arc;

use quadmill_stages::components::{Edge, Member};
use quadmill_stages::verdicts::disputes::DisputeFact;
use quadmill_stages::verdicts::jobs::disputes::{Map, MapOut, Setup};
use quadmill_streaming::{FromSetup, IdMap, Result};

#[derive(Clone)]
pub struct Mapper {
    terms: Arc<IdMap<()>>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { terms: setup.terms.id_map(|term| (term, ()))? })
    }
}

impl Map for Mapper {
    fn members(&mut self, Member { id, component: set }: Member, out: &mut MapOut) -> Result<()> {
        self.terms.get(id).map_or(Ok(()), |()| out.shuffle.push(&DisputeFact::Member { id, set }))
    }

    fn different_edges(&mut self, Edge { a, b }: Edge, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&DisputeFact::Different { a, b })
    }
}
