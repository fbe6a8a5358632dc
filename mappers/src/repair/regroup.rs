use quadmill_stages::components::Member;
use quadmill_stages::repair::DiagnosisPart::{self, Support, Violation};
use quadmill_stages::repair::jobs::regroup::{Entries, Join, Out, Probes};
use quadmill_streaming::{Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(Member { id, component }: Member, table: &mut Entries) -> Result<()> {
        table.insert(id, &component)
    }

    fn parts(&mut self, part: DiagnosisPart, probes: &mut Probes) -> Result<()> {
        let (Violation { group, .. } | Support { group, .. }) = part;
        probes.push(group, &part)
    }

    /// A triple without an edge is a group by itself.
    fn joined(mut part: DiagnosisPart, component: Option<Id>, out: &mut Out) -> Result<()> {
        let (Violation { group, .. } | Support { group, .. }) = &mut part;
        *group = component.unwrap_or(*group);
        out.grouped.push(&part)
    }
}
