use std::sync::Arc;

use quadmill_stages::embedding::jobs::probe::{Map, MapOut, Setup};
use quadmill_stages::embedding::{Cells, Embedded, PROBES, Visit};
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper(Arc<Cells>);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(Cells::load(&setup.centroids)?.into()))
    }
}

impl Map for Mapper {
    fn vectors(&mut self, embedded: Embedded, out: &mut MapOut) -> Result<()> {
        let (name, Embedded { node, home, text, vector }) = (embedded.id(), embedded);
        let cells = self.0.nearest(&vector.get()?, PROBES);
        out.shuffle.push(&Visit::Member { cell: cells[0], text, node, home, vector })?;
        cells.into_iter().try_for_each(|cell| out.shuffle.push(&Visit::Query { cell, name, node, home, vector }))
    }
}
