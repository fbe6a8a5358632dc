use std::sync::Arc;

use quadmill_rdf::Triple;
use quadmill_stages::reason::hierarchy::{Mention, Subsumptions};
use quadmill_stages::reason::jobs::hierarchy::{Out, Reduce, Setup};
use quadmill_stages::reason::joins::Joined;
use quadmill_stages::reason::{Rules, UNLIMITED};
use quadmill_streaming::{FromSetup, Group, Id, Result};

pub struct Reducer(Arc<Rules>);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Rules::load(&setup.axioms, Some(&setup.axiom_ranks)).map(Self)
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, mentions: &mut Group<Mention>, out: &mut Out) -> Result<()> {
        let Some(first) = mentions.next_record()? else { return Ok(()) };
        let Some(term) = self.0.term(first.term) else { return Ok(()) };
        let found = Subsumptions::of(&self.0, term, false);
        if found.is_cut_short {
            out.too_deep.push(&first)?;
        }
        // What follows from `--schema` files alone is no more part of the crawl than they are.
        for (&(predicate, object), &(rank, _)) in found.triples.iter().filter(|(_, (rank, _))| *rank != UNLIMITED) {
            let triple = Triple::new(first.term, predicate, self.0.text(object));
            out.subsumptions.push(&Joined { triple, rank, round: 0, step: Id::default(), via: b"" })?;
        }
        Ok(())
    }
}
