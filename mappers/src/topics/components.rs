use quadmill_stages::components::Member;
use quadmill_stages::topics::MatchNode;
use quadmill_stages::topics::jobs::components::{Entries, Join, Out, Probes};
use quadmill_streaming::{Encoded, Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(member: Member, table: &mut Entries) -> Result<()> {
        table.insert(member.id, &member.component)
    }

    fn touches(&mut self, touch: Encoded<MatchNode>, probes: &mut Probes) -> Result<()> {
        probes.push(touch.get()?.part, &touch)
    }

    fn joined(touch: Encoded<MatchNode>, component: Option<Id>, out: &mut Out) -> Result<()> {
        let MatchNode { part, node } = touch.get()?;
        out.touches.push(&MatchNode { part: component.unwrap_or(part), node })
    }
}
