use quadmill_rdf::{Quad, vocab};
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::schema::Axiom;
use quadmill_stages::schema::jobs::vocabularies::{Map, Out, Setup};
use quadmill_stages::schema::well_known::{Held, Used, Vocabulary};
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper {
    blacklist: Blacklist,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { blacklist: setup.blacklist.clone() })
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut Out) -> Result<()> {
        let term = if quad.predicate == vocab::RDF_TYPE { quad.object } else { quad.predicate };
        // Who has blacklisted a vocabulary does not miss it.
        let is_believed =
            |it: &&Vocabulary| !self.blacklist.has(quad.source) && !self.blacklist.has(it.url().as_bytes());
        if let Some(vocabulary) = Vocabulary::of(term).filter(is_believed) {
            out.counters.used.add(Used(vocabulary), 1);
        }
        Ok(())
    }

    fn axioms(&mut self, axiom: Axiom, out: &mut Out) -> Result<()> {
        Vocabulary::behind(&axiom).into_iter().for_each(|vocabulary| out.counters.held.add(Held(vocabulary), 1));
        Ok(())
    }
}
