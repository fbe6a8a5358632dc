use quadmill_rdf::literal::Literal;
use quadmill_rdf::term;
use quadmill_stages::link::blocking::{FULL_IMPORTANCE, MOST_WORDS_OF_A_TITLE};
use quadmill_stages::link::datasets::WithDuplicates;
use quadmill_stages::link::jobs::describe::{Out, Reduce, Setup};
use quadmill_stages::link::profile::{self, EntityProfile, MOST_OF_ONE_ATTRIBUTE, MOST_VALUES, Traits};
use quadmill_stages::link::records::{CandidateEvidence, CensusRow, Entity, EntityFact, EntityName};
use quadmill_stages::link::values::AttributeValue;
use quadmill_stages::link::{Scoring, Token, linda, token};
use quadmill_stages::{string, words};
use quadmill_streaming::{FromSetup, Group, Id, Packed, Result, Spool, Writer};

use super::block::Block;

pub struct Reducer {
    scoring: Scoring,
    duplicates: WithDuplicates,
    gives_names: bool,
    /// The first name of the term, if names are to be given.
    name: Option<Vec<u8>>,
    /// The distinct edges of the term, which wait until its profile is known.
    edges: Spool<EntityFact<'static>>,
    /// Its neighbours, to which it is a feature that they share.
    neighbours: Block,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let Setup { scoring, gives_names, .. } = *setup;
        let (duplicates, edges) = (setup.duplicates.clone(), Spool::new(&setup.scratch));
        Ok(Self { scoring, duplicates, gives_names, name: None, edges, neighbours: Block::default() })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<EntityFact>, out: &mut Out) -> Result<()> {
        let node = facts.key()?;
        let profile = self.read(node, facts, out)?;
        self.tell_neighbours(node, profile.as_ref(), &mut out.notes)?;
        if self.scoring == Scoring::Auto {
            self.neighbours.list(node, &self.duplicates, &mut out.blocks)?;
        }
        let Some(profile) = profile else { return Ok(()) };
        if let (Traits { home, kind, has_text: true, is_blank: false, .. }, None) = (profile.traits, profile.verdict) {
            out.census.push(&CensusRow::Entity { key: home, kind })?;
            if let Some(text) = &self.name {
                let spelling = Id::of(words::of(&string(text)).concat().as_bytes());
                out.names.push(&EntityName { spelling, home, node, text })?;
            }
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
        self.name = None;
        let mut name_parts: Vec<AttributeValue> = Vec::new();
        while let Some(fact) = facts.next_encoded()? {
            let digest = Id::of(fact.bytes());
            if last_fact.replace(digest) == Some(digest) {
                continue;
            }
            match fact.get()? {
                EntityFact::Predicate { iri, .. } => {
                    out.census
                        .push(&CensusRow::Predicate { key: profile::relation(iri), name: words::local_name(iri) })?;
                    is_excluded = true;
                }
                EntityFact::Dataset { name, .. } => out.census.push(&CensusRow::Dataset { key: token(name), name })?,
                EntityFact::Judged { other, is_same, .. } => profile.verdict = Some((other, is_same)),
                EntityFact::Excluded { .. } => is_excluded = true,
                EntityFact::Edge { relation, other, dataset, .. } => {
                    self.neighbours.add(dataset, other, FULL_IMPORTANCE);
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
                    if !self.duplicates.has(dataset) {
                        profile.datasets.insert(dataset);
                    }
                }
                EntityFact::Apart { token, .. } => profile.datasets.insert(token),
                EntityFact::Class { class, .. } => profile.traits.kind = profile.traits.kind.wrapping_add(class),
                EntityFact::NamePart { attribute, literal, .. } => {
                    if self.scoring == Scoring::Auto
                        && name_parts.len() < 3
                        && name_parts.iter().all(|it| it.attribute != attribute)
                    {
                        name_parts.extend(AttributeValue::of(attribute, literal, true).next());
                    }
                }
                EntityFact::Literal { is_name, attribute, literal, .. } => {
                    self.add_literal(&mut profile.values, attribute, literal, is_name);
                    if self.gives_names && is_name && self.name.is_none() {
                        self.name = name_to_embed(literal);
                    }
                }
            }
        }
        let is_new = |whole: &AttributeValue| profile.values.iter().all(|value| value.digest != whole.digest);
        let whole_name = AttributeValue::of_name_parts(&name_parts).filter(is_new);
        profile.values.extend(whole_name);
        profile.traits.has_text = !profile.values.is_empty();
        let is_foreign = profile.values.iter().find_map(AttributeValue::text).is_some_and(|text| !text.is_latin());
        profile.traits.kind = profile.traits.kind & !1 | Token::from(is_foreign);
        Ok((!profile.term.is_empty() && !profile.datasets.are_too_many()).then_some(profile))
    }

    fn add_literal(&self, values: &mut Vec<AttributeValue>, attribute: Token, literal: &[u8], is_name: bool) {
        let siblings = values.iter().rev().take_while(|value| value.attribute == attribute);
        if values.len() >= MOST_VALUES || siblings.clone().count() >= MOST_OF_ONE_ATTRIBUTE {
            return;
        }
        let known = Vec::from_iter(siblings.map(|sibling| sibling.digest));
        let is_new = |value: &AttributeValue| !known.contains(&value.digest);
        match self.scoring {
            Scoring::Auto => values.extend(AttributeValue::of(attribute, literal, is_name).filter(is_new)),
            Scoring::Linda => values.extend(linda::value(attribute, literal, is_name).filter(is_new)),
        }
    }

    /// Tells the neighbours of the term `own` whether several datasets refer to it, and whether it can be linked.
    fn tell_neighbours(
        &mut self,
        own: Id,
        profile: Option<&EntityProfile>,
        notes: &mut Writer<CandidateEvidence>,
    ) -> Result<()> {
        let about = profile.map(|it| Packed::of(&(it.traits, it.datasets.clone()))).transpose()?;
        let is_shared = self.neighbours.has_pairs(&self.duplicates);
        let frequency = is_shared.then(|| self.neighbours.frequency(self.scoring, &self.duplicates));
        self.edges.drain(|edge| {
            let EntityFact::Edge { relation, other: node, .. } = edge else { return Ok(()) };
            // The neighbour follows the edge the other way.
            let relation = relation ^ 1;
            if let Some(frequency) = frequency {
                notes.push(&CandidateEvidence::Shared { node, relation, resource: own, frequency })?;
            }
            if let Some(about) = &about {
                notes.push(&CandidateEvidence::Neighbour { node, relation, other: own, about: about.field() })?;
            }
            Ok(())
        })
    }
}

/// The words of a name, on one line. A model makes nothing of a name without letters.
fn name_to_embed(literal: &[u8]) -> Option<Vec<u8>> {
    let text = Literal::of(literal)?.text();
    let name = Vec::from_iter(text.split_whitespace().take(2 * MOST_WORDS_OF_A_TITLE)).join(" ");
    name.chars().any(char::is_alphabetic).then(|| name.into_bytes())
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
