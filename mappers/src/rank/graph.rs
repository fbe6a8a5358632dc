use quadmill_stages::ingest::Source;
use quadmill_stages::rank::jobs::graph::{Map, MapOut, Setup};
use quadmill_stages::rank::{Citation, GraphPart, Nodes};
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper(Nodes);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(Nodes::new(setup.level)))
    }
}

impl Map for Mapper {
    fn sources(&mut self, Source { url }: Source, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&GraphPart::Source { node: self.0.of(url), source: url })
    }

    fn links(&mut self, Citation { from, to }: Citation, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&GraphPart::Link { node: from, to })
    }
}
