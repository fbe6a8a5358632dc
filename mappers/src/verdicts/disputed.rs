use quadmill_stages::components::Member;
use quadmill_stages::verdicts::jobs::disputed::{Entries, Join, Out, Probes};
use quadmill_streaming::{Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(set: Id, table: &mut Entries) -> Result<()> {
        table.insert(set, &())
    }

    fn members(&mut self, member: Member, probes: &mut Probes) -> Result<()> {
        probes.push(member.component, &member)
    }

    fn joined(member: Member, disputed: Option<()>, out: &mut Out) -> Result<()> {
        disputed.map_or(Ok(()), |()| out.disputed.push(&member))
    }
}
