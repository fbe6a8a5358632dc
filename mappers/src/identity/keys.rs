use quadmill_stages::identity::claims::Claim;
use quadmill_stages::identity::jobs::keys::{Map, MapOut};
use quadmill_streaming::Result;

/// Swaps the two sets of each claim, so that the parts of a key meet at their holder's.
#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn claims(&mut self, claim: Claim, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&Claim { value_set: claim.holder_set, holder_set: claim.value_set, ..claim })
    }
}
