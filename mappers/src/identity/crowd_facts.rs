use quadmill_rdf::Quad;
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::components::{Edge, Member};
use quadmill_stages::identity::crowds::CrowdFact;
use quadmill_stages::identity::jobs::crowd_facts::{Entries, Join, Out, Probes, Setup};
use quadmill_stages::identity::names;
use quadmill_streaming::{FromSetup, Id, Result};

#[derive(Clone)]
pub struct Mapper {
    blacklist: Blacklist,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { blacklist: setup.blacklist.clone() })
    }
}

impl Join for Mapper {
    fn entries(member: Member, table: &mut Entries) -> Result<()> {
        table.insert(member.id, &member.component)
    }

    fn shared(&mut self, mut fact: CrowdFact, probes: &mut Probes) -> Result<()> {
        probes.push(*fact.set_mut(), &fact)
    }

    fn edges(&mut self, Edge { a, b }: Edge, probes: &mut Probes) -> Result<()> {
        probes.push(a, &CrowdFact::Link { set: a, a, b })
    }

    fn quads(&mut self, quad: Quad, probes: &mut Probes) -> Result<()> {
        let name = names::in_statement(&quad).filter(|_| !self.blacklist.has(quad.source));
        let Some((is_foreign, is_part)) = name else { return Ok(()) };
        let member = Id::of(quad.subject);
        probes.push(member, &CrowdFact::Name { set: member, member, is_foreign, is_part, literal: quad.object })
    }

    fn joined(mut fact: CrowdFact, set: Option<Id>, out: &mut Out) -> Result<()> {
        let Some(set) = set else { return Ok(()) };
        *fact.set_mut() = set;
        out.facts.push(&fact)
    }
}
