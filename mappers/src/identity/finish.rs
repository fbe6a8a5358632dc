use quadmill_stages::components::Edge;
use quadmill_stages::identity::claims::Claim;
use quadmill_stages::identity::fixpoint::{BareClaim, MergeReason};
use quadmill_stages::identity::jobs::finish::{Map, MapOut, Setup};
use quadmill_streaming::{Encoded, FromSetup, Result};

pub use super::values::Mapper;

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { placeholder_groups: setup.placeholder_groups.id_map(|group| (group, ()))? })
    }
}

impl Map for Mapper {
    fn edges(&mut self, edge: Encoded<Edge>, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&MergeReason::Edge { edge })
    }

    fn claims(&mut self, claim: Claim, out: &mut MapOut) -> Result<()> {
        if !self.counts(&claim) {
            return Ok(());
        }
        let Claim { value_set, criterion, role, holder_set, .. } = claim;
        out.shuffle.push(&MergeReason::Claim { claim: BareClaim { value_set, criterion, role, holder_set } })
    }
}
