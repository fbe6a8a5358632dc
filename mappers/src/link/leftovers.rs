use quadmill_stages::link::evidence::OwnedScorer;
use quadmill_stages::link::jobs::leftovers::{Map, Out, Setup};
use quadmill_stages::link::records::Message;
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper(OwnedScorer);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        OwnedScorer::load(setup.rules, &setup.model, &setup.tallies).map(Self)
    }
}

impl Map for Mapper {
    fn state(&mut self, message: Message, out: &mut Out) -> Result<()> {
        let Message::Vertex { vertex, .. } = message else { return Ok(()) };
        vertex.get()?.leftovers(self.0.get()).iter().try_for_each(|outcome| outcome.write(&mut out.outcomes))
    }
}
