use std::sync::Arc;

use quadmill_stages::topics::classes::Classes;
use quadmill_stages::topics::graph::UntypedEntity;
use quadmill_stages::topics::jobs::domains::{Map, MapOut, Setup};
use quadmill_streaming::{FromSetup, Result};

use super::pair_counter::PairCounter;
use super::type_cache::TypeCache;

#[derive(Clone)]
pub struct Mapper {
    classes: Arc<Classes>,
    types: TypeCache,
    counter: PairCounter,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self {
            classes: Classes::load(&setup.classes)?,
            types: TypeCache::default(),
            counter: PairCounter::default(),
        })
    }
}

impl Map for Mapper {
    fn entities(&mut self, entity: UntypedEntity, out: &mut MapOut) -> Result<()> {
        let types = self.types.get(entity.classes, &self.classes)?;
        for relation in entity.relations.get()?.into_iter().map(Some).chain([None]) {
            for kind in types.all.iter().copied().map(Some).chain([None]) {
                self.counter.add(relation, kind, &mut out.shuffle)?;
            }
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut MapOut) -> Result<()> {
        self.counter.flush(&mut out.shuffle)
    }
}
