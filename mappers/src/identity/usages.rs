use quadmill_rdf::Quad;
use quadmill_stages::components::Member;
use quadmill_stages::identity::jobs::usages::{Entries, Join, Out, Probes, Setup};
use quadmill_stages::identity::{Identity, Usage};
use quadmill_stages::rank::RankedQuad;
use quadmill_streaming::{FromSetup, Id, Result};

use super::uses::{UseFinder, Uses};

#[derive(Clone)]
pub struct Mapper {
    finder: UseFinder,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { finder: UseFinder::new(setup.pivot, &setup.ranks)? })
    }
}

impl Mapper {
    fn probe(&mut self, (subject, object): Uses, probes: &mut Probes) -> Result<()> {
        for used in std::iter::once(subject).chain(object) {
            let id = Id::of(used.term);
            if let Some(usage) = self.finder.usage(&used, id, id) {
                probes.push(id, &usage)?;
            }
        }
        Ok(())
    }
}

impl Join for Mapper {
    fn entries(member: Member, table: &mut Entries) -> Result<()> {
        table.insert(member.id, &member.component)
    }

    fn quads(&mut self, quad: Quad, probes: &mut Probes) -> Result<()> {
        self.probe(self.finder.in_quad(quad)?, probes)
    }

    fn ranked_quads(&mut self, quad: RankedQuad, probes: &mut Probes) -> Result<()> {
        self.probe(UseFinder::in_ranked_quad(quad), probes)
    }

    fn former_members(&mut self, member: Identity, probes: &mut Probes) -> Result<()> {
        self.probe(UseFinder::in_former_member(member), probes)
    }

    fn joined(usage: Usage, set: Option<Id>, out: &mut Out) -> Result<()> {
        let Some(set) = set else { return Ok(()) };
        out.usages.push(&Usage { set, ..usage })
    }
}
