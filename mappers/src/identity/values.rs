use std::sync::Arc;

use quadmill_stages::components::Member;
use quadmill_stages::identity::claims::{Claim, Role};
use quadmill_stages::identity::jobs::values::{Entries, Join, Out, Probes, Setup};
use quadmill_streaming::{Encoded, FromSetup, Id, IdMap, Result};

#[derive(Clone)]
pub struct Mapper {
    pub placeholder_groups: Arc<IdMap<()>>,
}

impl Mapper {
    /// False for a claim on a placeholder.
    pub fn counts(&self, claim: &Claim) -> bool {
        claim.role == Role::KeyClass || self.placeholder_groups.get(claim.group()).is_none()
    }
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { placeholder_groups: setup.placeholder_groups.id_map(|group| (group, ()))? })
    }
}

impl Join for Mapper {
    fn entries(member: Member, table: &mut Entries) -> Result<()> {
        table.insert(member.id, &member.component)
    }

    fn claims(&mut self, line: Encoded<Claim>, probes: &mut Probes) -> Result<()> {
        let claim = line.get()?;
        if self.counts(&claim) { probes.push(claim.value_set, &line) } else { Ok(()) }
    }

    fn joined(line: Encoded<Claim>, set: Option<Id>, out: &mut Out) -> Result<()> {
        let Some(value_set) = set else { return out.claims.push_encoded(line) };
        out.claims.push(&Claim { value_set, ..line.get()? })
    }
}
