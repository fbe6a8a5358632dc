use quadmill_stages::components::Member;
use quadmill_stages::concepts::clusters::Proposal;
use quadmill_stages::concepts::jobs::components::{Entries, Join, Out, Probes};
use quadmill_streaming::{Encoded, Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(member: Member, table: &mut Entries) -> Result<()> {
        table.insert(member.id, &member.component)
    }

    fn proposals(&mut self, proposal: Encoded<Proposal>, probes: &mut Probes) -> Result<()> {
        probes.push(proposal.get()?.component, &proposal)
    }

    fn joined(proposal: Encoded<Proposal>, component: Option<Id>, out: &mut Out) -> Result<()> {
        let proposal = proposal.get()?;
        out.proposals.push(&Proposal { component: component.unwrap_or(proposal.component), ..proposal })
    }
}
