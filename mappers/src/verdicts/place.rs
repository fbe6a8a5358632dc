use quadmill_stages::components::Member;
use quadmill_stages::identity::evidence::Evidence;
use quadmill_stages::verdicts::disputes::PlacedEvidence;
use quadmill_stages::verdicts::jobs::place::{Entries, Join, Out, Probes};
use quadmill_streaming::{Encoded, Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(member: Member, table: &mut Entries) -> Result<()> {
        table.insert(member.id, &member.component)
    }

    fn evidence(&mut self, line: Encoded<Evidence>, probes: &mut Probes) -> Result<()> {
        probes.push(Id::of(line.get()?.a), &line)
    }

    fn joined(line: Encoded<Evidence>, set: Option<Id>, out: &mut Out) -> Result<()> {
        out.placed.push(&PlacedEvidence { set: set.unwrap_or(Id::of(line.get()?.a)), line })
    }
}
