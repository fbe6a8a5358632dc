use quadmill_rdf::Quad;
use quadmill_stages::components::Edge;
use quadmill_stages::identity::Grounds;
use quadmill_stages::identity::jobs::links::{Map, Out, Setup};
use quadmill_streaming::{FromSetup, Id, Result};

#[derive(Clone)]
pub struct Mapper(Grounds);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(setup.grounds.clone()))
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut Out) -> Result<()> {
        if self.0.is_link(&quad) {
            out.edges.push(&Edge { a: Id::of(quad.subject), b: Id::of(quad.object) })?;
        }
        Ok(())
    }
}
