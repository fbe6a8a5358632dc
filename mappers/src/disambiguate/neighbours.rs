use quadmill_stages::disambiguate::jobs::neighbours::{Entries, Join, Out, Probes};
use quadmill_stages::disambiguate::{PendingValue, Trait};
use quadmill_stages::identity::Identity;
use quadmill_streaming::{Encoded, Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(Identity { term, pivot }: Identity, table: &mut Entries) -> Result<()> {
        table.insert(Id::of(term), &Id::of(pivot))
    }

    fn pending(&mut self, line: Encoded<PendingValue>, probes: &mut Probes) -> Result<()> {
        probes.push(line.get()?.neighbour, &line)
    }

    fn joined(line: Encoded<PendingValue>, set: Option<Id>, out: &mut Out) -> Result<()> {
        let PendingValue { neighbour, mut value } = line.get()?;
        if let Trait::Value { constraint, .. } = &mut value {
            *constraint = constraint.and(set.unwrap_or(neighbour));
        }
        out.traits.push(&value)
    }
}
