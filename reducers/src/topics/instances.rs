//! From components of matches to instances, and from those to topics.

use std::sync::Arc;

use quadmill_stages::topics::classes::Classes;
use quadmill_stages::topics::graph::Node;
use quadmill_stages::topics::summary::{self, Mixture};
use quadmill_stages::topics::{Assignment, Membership, Settings, Touch};
use quadmill_streaming::old::{Channel, Group, Id, Output, Record, Reducer, Result, Setup, Spool, binary, record};

/// The datasets that the job `topics` writes.
pub const TOPIC_OUTPUTS: &[&str] = &["topics", "void", "assignments"];

record! {
    /// The packed [`Mixture`] of an instance.
    struct Summed<'a> { kinds: Id, instance: Id, mixture: &'a [u8] }
}

/// Writes the members of an instance, which is named by them, and its mixture to the second output.
pub struct Instances(Spool);

impl Reducer for Instances {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self(Spool::new(setup)))
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut mixture, mut instance, mut last) = (Mixture::default(), Id::default(), None);
        while let Some(Touch { node, entity, .. }) = group.next_record()? {
            if last.replace(node) != Some(node) {
                let Node { kind, degree, term, .. } = Node::decode(entity.0)?;
                mixture.add(kind, degree, term);
                instance = instance.and(node);
                self.0.push(&term)?;
            }
        }
        mixture.instances = 1;
        let kinds = mixture.kinds();
        out.emit_to(Channel(1), &Summed { kinds, instance, mixture: &binary::pack(&mixture)? })?;
        self.0.drain(|entity| out.emit(&Membership { kinds, instance, entity }))
    }
}

/// Takes the mixtures of all instances, by their types, and holds one for each set of types.
pub struct Topics {
    most: usize,
    classes: Arc<Classes>,
}

impl Reducer for Topics {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { most: setup.params::<Settings>()?.max_topics, classes: Classes::of_job(setup)? })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut mixtures, mut last) = (Vec::<Mixture>::new(), [Id::default(); 2]);
        while let Some(Summed { kinds, instance, mixture }) = group.next_record()? {
            match (std::mem::replace(&mut last, [kinds, instance]), mixtures.last_mut()) {
                // Two components with the same entities are one instance.
                (before, _) if before == last => {}
                ([before, _], Some(same)) if before == kinds => same.absorb(binary::unpack(mixture)?),
                _ => mixtures.push(binary::unpack(mixture)?),
            }
        }
        let mut left_out: u64 = mixtures.iter().map(|mixture| mixture.instances).sum();
        for topic in summary::topics(mixtures, self.most, &self.classes) {
            left_out -= topic.instances;
            out.count("instances", topic.instances);
            out.emit_json(Channel(0), &topic)?;
            topic.void().iter().try_for_each(|line| out.emit_to(Channel(1), &line.as_bytes()))?;
            topic
                .kinds
                .iter()
                .try_for_each(|&kinds| out.emit_to(Channel(2), &Assignment { kinds, topic: topic.id.as_bytes() }))?;
        }
        out.count(summary::LEFT_OUT, left_out);
        Ok(())
    }
}
