use std::sync::Arc;

use quadmill_stages::embedding::jobs::centre::{Map, Out, Setup};
use quadmill_stages::embedding::{Centres, Centroid, Embedded, Sampling};
use quadmill_streaming::{FromSetup, Packed, Result};

#[derive(Clone)]
pub struct Mapper {
    sampling: Sampling,
    centres: Arc<Centres>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { sampling: setup.sampling, centres: Centres::load(&setup.totals)?.into() })
    }
}

impl Map for Mapper {
    fn vectors(&mut self, name: Embedded, out: &mut Out) -> Result<()> {
        let vector = Packed::of(&self.centres.centred(name.home, &name.vector.get()?))?;
        let (id, name) = (name.id(), Embedded { vector: vector.field(), ..name });
        if self.sampling.is_seed(id) {
            out.seeds.push(&Centroid { cell: id, vector: name.vector })?;
        }
        if self.sampling.is_in_sample(id) {
            out.sample.push(&name)?;
        }
        out.vectors.push(&name)
    }
}
