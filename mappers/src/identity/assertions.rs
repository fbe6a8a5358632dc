use quadmill_rdf::Quad;
use quadmill_stages::components::Member;
use quadmill_stages::identity::Grounds;
use quadmill_stages::identity::jobs::assertions::{Entries, Join, Out, Probes, Setup};
use quadmill_stages::identity::network::NetworkFact;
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
        if self.0.is_link(&quad) { probes.push(Id::of(quad.subject), &quad) } else { Ok(()) }
    }

    fn joined(Quad { subject, object, source, .. }: Quad, component: Option<Id>, out: &mut Out) -> Result<()> {
        let (a, b, is_back) = (subject.min(object), subject.max(object), subject > object);
        out.facts.push(&NetworkFact::Link { component: component.unwrap_or_default(), a, b, is_back, source })
    }
}
