use quadmill_rdf::{Quad, Triple, vocab};
use quadmill_stages::identity::MergeRule;
use quadmill_stages::identity::jobs::inferred::{Map, Out, Setup};
use quadmill_stages::reason::joins::Joined;
use quadmill_stages::reason::{self, INFERRED_GRAPH};
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper {
    /// Whether cls-maxqc3 merges, whose inferences are links.
    links_count: bool,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { links_count: setup.grounds.rules.contains(&MergeRule::Cardinality) })
    }
}

impl Map for Mapper {
    fn joined(&mut self, Joined { triple, .. }: Joined, out: &mut Out) -> Result<()> {
        let Triple { subject, predicate, object } = triple;
        if !reason::is_rdf(&triple) || (predicate == vocab::OWL_SAME_AS && !self.links_count) {
            return Ok(());
        }
        out.quads.push(&Quad { subject, predicate, object, source: INFERRED_GRAPH })
    }
}
