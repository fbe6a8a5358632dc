use quadmill_stages::identity::Usage;
use quadmill_stages::identity::jobs::pivots::{Out, Reduce, Setup};
use quadmill_streaming::{FromSetup, Group, Result};

pub use super::sets::Reducer;

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self::new(&setup.scratch))
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, uses: &mut Group<Usage>, out: &mut Out) -> Result<()> {
        self.choose(uses, &mut out.identity_sets, &mut out.counters.counts)
    }
}
