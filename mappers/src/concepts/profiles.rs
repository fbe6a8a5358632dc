use std::sync::Arc;

use quadmill_stages::concepts::jobs::profiles::{Map, MapOut, Setup};
use quadmill_stages::concepts::vocabularies::Draft;
use quadmill_streaming::{FromSetup, Id, IdMap, Result};

/// Sends each concept from its part to its vocabulary.
#[derive(Clone)]
pub struct Mapper(Arc<IdMap<Id>>);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        setup.memberships.id_map(|it| (it.part, it.vocabulary)).map(Self)
    }
}

impl Map for Mapper {
    fn drafts(&mut self, draft: Draft, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&Draft { vocabulary: self.0.get(draft.vocabulary).unwrap_or(draft.vocabulary), ..draft })
    }
}
