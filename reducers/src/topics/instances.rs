use quadmill_stages::topics::jobs::instances::{Out, Reduce, Setup};
use quadmill_stages::topics::summary::Mixture;
use quadmill_stages::topics::{ComponentNode, InstanceMember, InstanceMixture};
use quadmill_streaming::{FromSetup, Group, Id, Packed, Result, Spool};

pub struct Reducer {
    /// Each member carries the name of the instance, which is known only after the last.
    terms: Spool<&'static [u8]>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { terms: Spool::new(&setup.scratch) })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, nodes: &mut Group<ComponentNode>, out: &mut Out) -> Result<()> {
        let (mut mixture, mut instance, mut last) = (Mixture::default(), Id::default(), None);
        while let Some(ComponentNode { node, entity, .. }) = nodes.next_record()? {
            if last.replace(node) != Some(node) {
                mixture.add(entity.kind, entity.degree, entity.term);
                instance = instance.and(node);
                self.terms.push(&entity.term)?;
            }
        }
        mixture.instances = 1;
        let type_set = mixture.type_set();
        out.mixtures.push(&InstanceMixture { type_set, instance, mixture: Packed::of(&mixture)?.field() })?;
        self.terms.drain(|entity| out.memberships.push(&InstanceMember { type_set, instance, entity }))
    }
}
