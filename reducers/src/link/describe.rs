use quadmill_rdf::term;
use quadmill_stages::link::jobs::describe::{Out, Reduce, Setup};
use quadmill_stages::link::profile::{self, EntityProfile, MOST_OF_ONE_ATTRIBUTE, MOST_VALUES, Traits};
use quadmill_stages::link::records::{CandidateEvidence, Entity, EntityFact, TrainingExample};
use quadmill_stages::link::values::AttributeValue;
use quadmill_stages::link::{Scoring, Token, linda};
use quadmill_stages::{string, words};
use quadmill_streaming::{FromSetup, Group, Id, Packed, Result, Spool, Writer};

use super::block::Block;

pub struct Reducer {
    scoring: Scoring,
    /// The distinct edges of the term, which wait until its profile is known.
    edges: Spool<EntityFact<'static>>,
    /// Its neighbours, to which it is a feature that they share.
    neighbours: Block,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { scoring: setup.scoring, edges: Spool::new(&setup.scratch), neighbours: Block::default() })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<EntityFact>, out: &mut Out) -> Result<()> {
        let node = facts.key()?;
        let profile = self.read(node, facts, out)?;
        self.tell_neighbours(node, profile.as_ref(), &mut out.notes)?;
        let Some(profile) = profile else { return Ok(()) };
        if let Traits { home, has_text: true, is_blank: false, .. } = profile.traits {
            out.lessons.push(&TrainingExample::Entity { key: TrainingExample::key([home, 0]), home })?;
        }
        out.profiles.push(&Entity { node, profile: Packed::of(&profile)?.field() })
    }
}

impl Reducer {
    /// Takes all facts of a term. Gives its profile if it can be linked.
    fn read(&mut self, id: Id, facts: &mut Group<EntityFact>, out: &mut Out) -> Result<Option<EntityProfile>> {
        let mut profile = EntityProfile { id, ..EntityProfile::default() };
        let (mut is_excluded, mut last_fact, mut last_edge) = (false, None, None);
        self.neighbours.clear();
        while let Some(fact) = facts.next_encoded()? {
            let digest = Id::of(fact.text());
            if last_fact.replace(digest) == Some(digest) {
                continue;
            }
            match fact.get()? {
                EntityFact::Predicate { iri, .. } => {
                    let (relation, name) = (profile::relation(iri), words::local_name(iri));
                    let key = TrainingExample::key([relation, 1]);
                    out.lessons.push(&TrainingExample::Predicate { key, relation, name })?;
                    is_excluded = true;
                }
                EntityFact::Excluded { .. } => is_excluded = true,
                EntityFact::Edge { relation, other, dataset, .. } => {
                    self.neighbours.add(dataset, other);
                    if last_edge.replace((relation, other)) != Some((relation, other)) {
                        profile.traits.degree += 1;
                        self.edges.push_encoded(fact)?;
                    }
                }
                _ if is_excluded || profile.datasets.are_too_many() => {}
                EntityFact::Described { dataset, term, .. } => {
                    if profile.term.is_empty() {
                        profile.term = string(term);
                        (profile.traits.home, profile.traits.is_blank) = (dataset, term::is_blank(term));
                    }
                    profile.datasets.insert(dataset);
                }
                EntityFact::Apart { token, .. } => profile.datasets.insert(token),
                EntityFact::Class { class, .. } => profile.traits.kind = profile.traits.kind.wrapping_add(class),
                EntityFact::Literal { is_name, attribute, literal, .. } => {
                    self.add_literal(&mut profile.values, attribute, literal, is_name);
                }
            }
        }
        profile.traits.has_text = !profile.values.is_empty();
        Ok((!profile.term.is_empty() && !profile.datasets.are_too_many()).then_some(profile))
    }

    fn add_literal(&self, values: &mut Vec<AttributeValue>, attribute: Token, literal: &[u8], is_name: bool) {
        let siblings = values.iter().rev().take_while(|value| value.attribute == attribute);
        if values.len() >= MOST_VALUES || siblings.clone().count() >= MOST_OF_ONE_ATTRIBUTE {
            return;
        }
        let value = match self.scoring {
            Scoring::Auto => AttributeValue::of(attribute, literal),
            Scoring::Linda => linda::value(attribute, literal, is_name),
        };
        let last_digest = siblings.map(|sibling| sibling.digest).next();
        values.extend(value.filter(|value| Some(value.digest) != last_digest));
    }

    /// Tells the neighbours of the term `own` whether several datasets refer to it, and whether it can be linked.
    fn tell_neighbours(
        &mut self,
        own: Id,
        profile: Option<&EntityProfile>,
        notes: &mut Writer<CandidateEvidence>,
    ) -> Result<()> {
        let about = profile.map(|it| Packed::of(&(it.traits, it.datasets.clone()))).transpose()?;
        let weight = self.neighbours.spans_datasets().then(|| match self.scoring {
            Scoring::Auto => self.neighbours.rarity(),
            Scoring::Linda => linda::tuple_weight(self.neighbours.size),
        });
        self.edges.drain(|edge| {
            let EntityFact::Edge { relation, other: node, .. } = edge else { return Ok(()) };
            // The neighbour follows the edge the other way.
            let relation = relation ^ 1;
            if let Some(weight) = weight {
                notes.push(&CandidateEvidence::Shared { node, relation, resource: own, weight })?;
            }
            if let Some(about) = &about {
                notes.push(&CandidateEvidence::Neighbour { node, relation, other: own, about: about.field() })?;
            }
            Ok(())
        })?;
        if self.scoring == Scoring::Auto { self.neighbours.introduce(notes) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use crate::link::fixtures::describe;
    use crate::testing::records;

    #[test]
    fn a_profile_has_each_value_and_edge_once_and_a_web_page_has_none() {
        let done = describe(
            "<a:s> <a:name> \"Ada\" <a:1> .
             <a:s> <a:name> \"ADA\" <a:2> .
             <a:s> <http://a/homepage> <a:page> <a:1> .
             <a:s> <http://a/homepage> <a:page> <a:2> .
             <a:page> <a:name> \"Ada\" <a:1> .",
        );
        let profiles = records(&done.profiles).into_iter().map(|entity| entity.profile.get().unwrap());
        let found = Vec::from_iter(profiles.map(|it| (it.term, it.values.len(), it.traits.degree)));
        assert_eq!(found, [("<a:s>".to_owned(), 1, 1)]);
    }
}
