use quadmill_stages::components::Member;
use quadmill_stages::reason::Premise;
use quadmill_stages::reason::joins::Joined;
use quadmill_stages::repair::TracePart;
use quadmill_stages::repair::jobs::trace_parts::{Entries, Join, Out, Probes, Setup};
use quadmill_streaming::{FromSetup, Id, Result};

#[derive(Clone)]
pub struct Mapper {
    is_whole: bool,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { is_whole: setup.is_whole })
    }
}

impl Mapper {
    fn group(&self, subject: &[u8]) -> Id {
        if self.is_whole { Id::default() } else { Id::of(subject) }
    }
}

impl Join for Mapper {
    fn entries(Member { id, component }: Member, table: &mut Entries) -> Result<()> {
        table.insert(id, &component)
    }

    fn goals(&mut self, goal: TracePart, probes: &mut Probes) -> Result<()> {
        let TracePart::Goal { triple, head, .. } = goal else { return Ok(()) };
        let group = self.group(head.subject);
        probes.push(group, &TracePart::Goal { group, triple, head })
    }

    fn seeds(&mut self, seed: Premise, probes: &mut Probes) -> Result<()> {
        let group = self.group(seed.triple.subject);
        probes.push(group, &TracePart::Seed { group, seed })
    }

    fn inferences(&mut self, Joined { triple, .. }: Joined, probes: &mut Probes) -> Result<()> {
        let group = self.group(triple.subject);
        probes.push(group, &TracePart::Joined { group, triple })
    }

    /// A term without an edge is a group by itself.
    fn joined(mut part: TracePart, component: Option<Id>, out: &mut Out) -> Result<()> {
        let (TracePart::Goal { group, .. } | TracePart::Seed { group, .. } | TracePart::Joined { group, .. }) =
            &mut part;
        *group = component.unwrap_or(*group);
        out.parts.push(&part)
    }
}
