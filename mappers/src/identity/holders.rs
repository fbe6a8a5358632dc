use quadmill_stages::components::Member;
use quadmill_stages::identity::claims::Claim;
use quadmill_stages::identity::jobs::holders::{Entries, Join, Out, Probes};
use quadmill_streaming::{Encoded, Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(member: Member, table: &mut Entries) -> Result<()> {
        table.insert(member.id, &member.component)
    }

    fn claims(&mut self, line: Encoded<Claim>, probes: &mut Probes) -> Result<()> {
        probes.push(line.get()?.holder_set, &line)
    }

    fn joined(line: Encoded<Claim>, set: Option<Id>, out: &mut Out) -> Result<()> {
        let Some(holder_set) = set else { return out.claims.push_encoded(line) };
        out.claims.push(&Claim { holder_set, ..line.get()? })
    }
}
