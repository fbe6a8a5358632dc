use quadmill_rdf::Quad;
use quadmill_stages::components::Member;
use quadmill_stages::identity::Grounds;
use quadmill_stages::identity::jobs::descriptions::{Entries, Join, Out, Probes, Setup};
use quadmill_stages::identity::network::{Describing, NetworkFact, traits};
use quadmill_streaming::{FromSetup, Id, Result};

#[derive(Clone)]
pub struct Mapper(Grounds);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self(setup.grounds.clone()))
    }
}

impl Join for Mapper {
    fn entries(member: Member, table: &mut Entries) -> Result<()> {
        table.insert(member.id, &member.component)
    }

    fn quads(&mut self, quad: Quad, probes: &mut Probes) -> Result<()> {
        let Some(kind) = traits::kind(&quad).filter(|_| self.0.admits(&quad)) else { return Ok(()) };
        let term = Id::of(quad.subject);
        probes.push(term, &Describing { term, kind, object: quad.object })
    }

    fn joined(Describing { term, kind, object }: Describing, component: Option<Id>, out: &mut Out) -> Result<()> {
        component.map_or(Ok(()), |component| out.facts.push(&NetworkFact::Statement { component, term, kind, object }))
    }
}
