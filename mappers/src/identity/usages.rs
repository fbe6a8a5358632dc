use quadmill_rdf::Quad;
use quadmill_stages::components::Member;
use quadmill_stages::identity::jobs::usages::{Entries, Join, Out, Probes, Setup};
use quadmill_stages::identity::{Identity, Usage};
use quadmill_stages::rank::RankedQuad;
use quadmill_streaming::{Encoded, FromSetup, Id, Result};

use super::uses::{UseFinder, Uses};

#[derive(Clone)]
pub struct Mapper {
    finder: UseFinder,
    line: Vec<u8>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { finder: UseFinder::new(setup.pivot, &setup.ranks)?, line: Vec::new() })
    }
}

impl Mapper {
    fn probe(&mut self, (subject, object): Uses, probes: &mut Probes) -> Result<()> {
        for used in std::iter::once(subject).chain(object) {
            let id = Id::of(used.term);
            if let Some(usage) = self.finder.usage(&used, id, id) {
                probes.push(id, &Encoded::of(&usage, &mut self.line))?;
            }
        }
        Ok(())
    }
}

impl Join for Mapper {
    fn entries(member: Member, table: &mut Entries) -> Result<()> {
        table.insert(member.id, &member.component)
    }

    fn quads(&mut self, line: Encoded<Quad>, probes: &mut Probes) -> Result<()> {
        self.probe(self.finder.in_quad(line)?, probes)
    }

    fn ranked_quads(&mut self, line: Encoded<RankedQuad>, probes: &mut Probes) -> Result<()> {
        self.probe(UseFinder::in_ranked_quad(line)?, probes)
    }

    fn former_members(&mut self, line: Encoded<Identity>, probes: &mut Probes) -> Result<()> {
        self.probe(UseFinder::in_former_member(line)?, probes)
    }

    fn joined(usage: Encoded<Usage>, set: Option<Id>, out: &mut Out) -> Result<()> {
        let Some(set) = set else { return Ok(()) };
        out.usages.push(&Usage { set, ..usage.get()? })
    }
}
