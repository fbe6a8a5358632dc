use quadmill_stages::identity::jobs::tallies::{Out, Reduce, Setup};
use quadmill_stages::identity::network::NetworkFact;
use quadmill_stages::identity::network::habits::Tally;
use quadmill_streaming::{FromSetup, Group, Result};

use super::component::Reader;

pub struct Reducer(Reader);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(Reader::new(setup.judging.max_links)))
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<NetworkFact>, out: &mut Out) -> Result<()> {
        let component = facts.key()?;
        let Some((network, _)) = self.0.read(facts, |_| Ok(()))? else { return Ok(()) };
        for (key, count, is_wanted) in network.observe() {
            out.tallies.push(&Tally::Seen { key, count })?;
            if is_wanted {
                out.tallies.push(&Tally::Wanted { key, component })?;
            }
        }
        Ok(())
    }
}
