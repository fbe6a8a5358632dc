use quadmill_stages::link::context::LinkNeighbours;
use quadmill_stages::link::evidence::OwnedScorer;
use quadmill_stages::link::jobs::spread::{Map, Out, Setup};
use quadmill_stages::link::records::Message;
use quadmill_streaming::{FromSetup, Packed, Result};

#[derive(Clone)]
pub struct Mapper(OwnedScorer);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        OwnedScorer::load(setup.rules, &setup.model, &setup.tallies).map(Self)
    }
}

impl Map for Mapper {
    fn neighbours(&mut self, neighbours: Packed<LinkNeighbours>, out: &mut Out) -> Result<()> {
        let neighbours = neighbours.get()?;
        for (side, to) in neighbours.all() {
            let mut context = Vec::new();
            neighbours.evidence((side, to), self.0.get(), |evidence| context.push(evidence));
            context.iter().try_for_each(|evidence| Message::send_evidence(to, evidence, &mut out.evidence))?;
        }
        Ok(())
    }
}
