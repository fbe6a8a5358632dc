use quadmill_rdf::Quad;
use quadmill_stages::consolidate::jobs::rewrite_slice::{Map, Out, Setup};
use quadmill_streaming::{FromSetup, Records, Result};

pub use super::rewrite::Mapper;

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Self::load(&setup.identities, setup.slice)
    }
}

impl Map for Mapper {
    fn quads(&mut self, quads: Records<Quad>, out: &mut Out) -> Result<()> {
        self.rewrite(&quads, &mut out.half_consolidated, &mut out.counters.changes)
    }
}
