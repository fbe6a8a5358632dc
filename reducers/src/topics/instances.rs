use quadmill_stages::topics::graph::NodeLabel;
use quadmill_stages::topics::jobs::instances::{Out, Reduce, Setup};
use quadmill_stages::topics::summary::Mixture;
use quadmill_stages::topics::{ComponentNode, InstanceMember, InstanceMixture, Occurrence};
use quadmill_streaming::{FromSetup, Group, Id, Packed, Result, Spool};

pub struct Reducer {
    /// Each member carries the name of the instance, which is known only after the last.
    members: Spool<NodeLabel<'static>>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { members: Spool::new(&setup.scratch) })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, nodes: &mut Group<ComponentNode>, out: &mut Out) -> Result<()> {
        let (mut mixture, mut instance, mut last) = (Mixture::default(), Id::default(), None);
        while let Some(ComponentNode { node, entity, .. }) = nodes.next_record()? {
            if last.replace(node) != Some(node) {
                mixture.add(entity.kind, entity.degree, entity.term);
                instance = instance.and(node);
                self.members.push(&entity)?;
            }
        }
        mixture.instances = 1;
        let type_set = mixture.type_set();
        out.mixtures.push(&InstanceMixture::Instance { type_set, instance, mixture: Packed::of(&mixture)?.field() })?;
        self.members.drain(|NodeLabel { kind, term, .. }| {
            out.occurrences.push(&Occurrence { entity: Id::of(term), type_set, instance, kind })?;
            out.memberships.push(&InstanceMember { type_set, instance, entity: term })
        })
    }
}
