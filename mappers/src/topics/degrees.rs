use std::sync::Arc;

use quadmill_stages::topics::TypeSelection;
use quadmill_stages::topics::classes::Classes;
use quadmill_stages::topics::graph::{NodeFact, UntypedEntity};
use quadmill_stages::topics::jobs::degrees::{Map, MapOut, Setup};
use quadmill_stages::topics::pair_counts::PairCounts;
use quadmill_streaming::{FromSetup, Result};

use super::type_cache::TypeCache;

#[derive(Clone)]
pub struct Mapper {
    selection: TypeSelection,
    classes: Arc<Classes>,
    counts: Arc<PairCounts>,
    types: TypeCache,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let (classes, counts) = (Classes::load(&setup.classes)?, PairCounts::load(&setup.sums)?);
        Ok(Self { selection: setup.type_selection, classes, counts, types: TypeCache::default() })
    }
}

impl Map for Mapper {
    fn entities(&mut self, entity: UntypedEntity, out: &mut MapOut) -> Result<()> {
        let types = self.types.get(entity.classes, &self.classes)?;
        let kind = types.choose(&entity.relations.get()?, self.selection, &self.classes, &self.counts);
        kind.map_or(Ok(()), |kind| out.shuffle.push(&NodeFact::Typed { node: entity.id, term: entity.term, kind }))
    }
}
