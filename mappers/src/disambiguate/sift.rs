use quadmill_stages::disambiguate::jobs::sift::{Entries, Join, Out, Probes};
use quadmill_stages::identity::Identity;
use quadmill_streaming::{Encoded, Id, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(set: Id, table: &mut Entries) -> Result<()> {
        table.insert(set, &())
    }

    fn sets(&mut self, member: Encoded<Identity>, probes: &mut Probes) -> Result<()> {
        probes.push(Id::of(member.get()?.pivot), &member)
    }

    fn joined(member: Encoded<Identity>, suspect: Option<()>, out: &mut Out) -> Result<()> {
        if suspect.is_some() { out.suspect.push_encoded(member) } else { out.sound.push_encoded(member) }
    }
}
