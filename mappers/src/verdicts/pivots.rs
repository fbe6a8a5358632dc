use std::sync::Arc;

use quadmill_stages::identity::Identity;
use quadmill_stages::verdicts::jobs::pivots::{Map, MapOut, Setup};
use quadmill_stages::verdicts::{Verdict, VerdictFact};
use quadmill_streaming::{FromSetup, Id, IdMap, Result};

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
    fn identities(&mut self, Identity { term, pivot }: Identity, out: &mut MapOut) -> Result<()> {
        self.terms.get(Id::of(term)).map_or(Ok(()), |()| out.shuffle.push(&VerdictFact::Term { term, stand_in: pivot }))
    }

    fn known_verdicts(&mut self, verdict: Verdict, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&verdict.into())
    }
}
