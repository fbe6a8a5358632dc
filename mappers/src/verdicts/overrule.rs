use quadmill_stages::components::Member;
use quadmill_stages::identity::evidence::{Details, Evidence};
use quadmill_stages::verdicts::disputes::{OVERRULED, PlacedEvidence};
use quadmill_stages::verdicts::jobs::overrule::{Entries, Join, Out, Probes};
use quadmill_streaming::{Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(member: Member, table: &mut Entries) -> Result<()> {
        table.insert(member.id, &member.component)
    }

    fn placed(&mut self, placed: PlacedEvidence, probes: &mut Probes) -> Result<()> {
        probes.push(Id::of(placed.line.get()?.b), &placed)
    }

    fn joined(PlacedEvidence { set, line }: PlacedEvidence, other: Option<Id>, out: &mut Out) -> Result<()> {
        if other == Some(set) {
            return out.evidence.push_encoded(line);
        }
        let Evidence { a, b, rule, details } = line.get()?;
        Details { reason: Some(OVERRULED.to_owned()), ..details.get()? }.write([a, b], rule, &mut out.evidence)
    }
}
