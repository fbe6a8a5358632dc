use std::mem::take;
use std::sync::Arc;

use quadmill_rdf::Triple;
use quadmill_stages::topics::classes::Classes;
use quadmill_stages::topics::jobs::summarise::{Out, Reduce, Setup};
use quadmill_stages::topics::summary::{Groups, Mixture};
use quadmill_stages::topics::{Assignment, InstanceMixture};
use quadmill_streaming::{FromSetup, Group, Id, Packed, Result};

pub struct Reducer {
    max_topics: usize,
    classes: Arc<Classes>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { max_topics: setup.max_topics, classes: Classes::load(&setup.classes)? })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, instances: &mut Group<InstanceMixture>, out: &mut Out) -> Result<()> {
        let (mut mixtures, mut groups) = (Mixtures::default(), None);
        while let Some(row) = instances.next_record()? {
            match row {
                InstanceMixture::Instance { type_set, instance, mixture } => {
                    mixtures.add(type_set, instance, mixture)?
                }
                InstanceMixture::Overlap { kind, type_sets, .. } => {
                    let groups = groups.get_or_insert_with(|| Groups::new(take(&mut mixtures.all), self.max_topics));
                    groups.count_once(kind, &type_sets.get()?);
                }
            }
        }
        let groups = groups.unwrap_or_else(|| Groups::new(mixtures.all, self.max_topics));
        let all = groups.instances();
        for topic in groups.topics(self.max_topics, &self.classes) {
            out.counters.instances += topic.instances;
            out.topics.push_value(&topic)?;
            for terms in topic.void_triples() {
                let [subject, predicate, object] = terms.each_ref().map(String::as_bytes);
                out.void.push(&Triple { subject, predicate, object })?;
            }
            for &type_set in &topic.type_sets {
                out.assignments.push(&Assignment { type_set, topic: topic.id.as_bytes() })?;
            }
        }
        out.counters.instances_left_out = all - out.counters.instances;
        Ok(())
    }
}

/// One mixture for each set of types.
#[derive(Default)]
struct Mixtures {
    all: Vec<Mixture>,
    last: (Id, Id),
}

impl Mixtures {
    /// Instances come in order. Two components with the same entities are one instance.
    fn add(&mut self, type_set: Id, instance: Id, mixture: Packed<Mixture>) -> Result<()> {
        let (last_type_set, last_instance) = std::mem::replace(&mut self.last, (type_set, instance));
        match self.all.last_mut().filter(|_| type_set == last_type_set) {
            Some(_) if instance == last_instance => {}
            Some(same) => same.absorb(mixture.get()?),
            None => self.all.push(mixture.get()?),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::topics::ComponentNode;
    use quadmill_stages::topics::classes::ClassDefinition;
    use quadmill_stages::topics::graph::NodeLabel;
    use quadmill_stages::topics::jobs::{Instances, Members, Summarise};

    use super::*;
    use crate::testing::{dataset, records, run};

    #[test]
    fn equal_components_are_one_instance_and_only_the_largest_topic_has_members() {
        let nodes = [(1, "<a:a>", 0), (1, "<a:a>", 0), (2, "<a:a>", 0), (3, "<a:b>", 0), (4, "<a:c>", 1)];
        let nodes = nodes.map(|(component, term, kind)| {
            let entity = NodeLabel { kind, degree: 1, term: term.as_bytes() };
            ComponentNode { component: Id::of(&[component]), node: Id::of(entity.term), entity }
        });
        let found = run(&Instances { touches: &dataset(nodes) });
        let parents = Packed::of(&Vec::new()).unwrap();
        let classes = [b"<a:A>", b"<a:B>"].map(|iri| ClassDefinition { iri, label: None, parents: parents.field() });
        let done = run(&Summarise { max_topics: 1, mixtures: &found.mixtures, classes: &dataset(classes) });
        assert_eq!((done.counters.instances, done.counters.instances_left_out), (2, 1));

        let listed = run(&Members { memberships: &found.memberships, assignments: &done.assignments }).topic_instances;
        let mut members = Vec::from_iter(records(&listed).iter().map(|it| (it.entity, it.topic)));
        members.dedup();
        assert_eq!(members, [(&b"<a:a>"[..], &b"t1"[..]), (b"<a:b>", b"t1")]);
    }
}
