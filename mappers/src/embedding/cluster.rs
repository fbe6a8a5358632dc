use std::sync::Arc;

use quadmill_stages::embedding::jobs::cluster::{Map, MapOut, Setup};
use quadmill_stages::embedding::{Cells, Centroid, Embedded};
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper(Arc<Cells>);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(Cells::load(&setup.centroids)?.into()))
    }
}

impl Map for Mapper {
    fn sample(&mut self, Embedded { vector, .. }: Embedded, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&Centroid { cell: self.0.nearest(&vector.get()?, 1)[0], vector })
    }
}
