use quadmill_stages::consolidate::jobs::replaced::{Map, Out};
use quadmill_stages::identity::Identity;
use quadmill_streaming::Result;

#[derive(Clone, Default)]
pub struct Mapper {
    /// A table stores a pivot only once for a row of lines.
    last_pivot: Vec<u8>,
}

impl Map for Mapper {
    fn identities(&mut self, identity: Identity, out: &mut Out) -> Result<()> {
        if identity.term == identity.pivot {
            return Ok(());
        }
        if self.last_pivot != identity.pivot {
            identity.pivot.clone_into(&mut self.last_pivot);
            out.counters.pivot_bytes += identity.pivot.len() as u64;
        }
        out.replaced.push(&identity)
    }
}
