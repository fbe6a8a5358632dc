use std::sync::Arc;

use quadmill_rdf::{Quad, term};
use quadmill_stages::verdicts::jobs::locate::{Map, MapOut, Setup};
use quadmill_stages::verdicts::{Verdict, VerdictFact};
use quadmill_streaming::{FromSetup, Id, IdMap, Result, Seen};

#[derive(Clone)]
pub struct Mapper {
    terms: Arc<IdMap<()>>,
    seen: Seen,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { terms: setup.terms.id_map(|term| (term, ()))?, seen: Seen::default() })
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        for term in [quad.subject, quad.predicate, quad.object].into_iter().filter(|term| !term::is_value(term)) {
            let id = Id::of(term);
            if self.terms.get(id).is_some() && self.seen.is_new(id) {
                out.shuffle.push(&VerdictFact::Term { term, stand_in: term })?;
            }
        }
        Ok(())
    }

    fn given_verdicts(&mut self, verdict: Verdict, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&verdict.into())
    }
}
