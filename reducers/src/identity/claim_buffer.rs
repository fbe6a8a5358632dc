//! Keeping claims past the next record of their group.

use quadmill_stages::identity::claims::Claim;
use quadmill_streaming::{Encoded, Record, Records, Result, lines};

/// A few claims as their lines, in memory that is used again.
#[derive(Default)]
pub struct ClaimBuffer(Vec<u8>);

impl ClaimBuffer {
    pub fn push(&mut self, claim: Encoded<Claim>) {
        self.0.extend_from_slice(claim.text());
        self.0.push(b'\n');
    }

    pub fn iter(&self) -> impl Iterator<Item = Encoded<'_, Claim<'_>>> {
        Records::new(&self.0).encoded()
    }

    pub fn first(&self) -> Result<Claim<'_>> {
        Claim::decode(lines::split_first(&self.0).0)
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
