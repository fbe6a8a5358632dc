use quadmill_stages::concepts::facts::ConceptFact;
use quadmill_stages::concepts::forest::SearchRow;
use quadmill_stages::concepts::jobs::profiles::{Out, Reduce, Setup};
use quadmill_stages::concepts::profile::{self, ConceptProfile};
use quadmill_stages::concepts::similar::Owner;
use quadmill_stages::concepts::{ConceptPart, Method, VocabularyRow};
use quadmill_streaming::{FromSetup, Group, Packed, Result};

use super::slot_limit::SlotLimit;

pub struct Reducer {
    method: Method,
    max_vocabulary: usize,
    has_background: bool,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(&Setup { method, max_vocabulary, has_background, .. }: &Setup) -> Result<Self> {
        Ok(Self { method, max_vocabulary, has_background })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<ConceptFact>, out: &mut Out) -> Result<()> {
        let (mut concepts, mut limit) = (Vec::<ConceptProfile>::new(), SlotLimit::default());
        let (mut last_term, mut terms) = (Vec::new(), 0);
        while let Some(ConceptFact { term, slot, value, .. }) = facts.next_record()? {
            if last_term != term {
                term.clone_into(&mut last_term);
                (limit, terms) = (SlotLimit::default(), terms + 1);
                concepts.extend((terms <= self.max_vocabulary).then(|| ConceptProfile::new(term)));
            }
            if let Some(concept) = concepts.get_mut(terms - 1).filter(|_| limit.admits(slot, value)) {
                concept.learn(slot, value);
            }
        }
        out.counters.concepts_left_out += (terms - concepts.len()) as u64;
        profile::complete(&mut concepts);
        out.counters.vocabularies += u64::from(!concepts.is_empty());
        let vocabulary = facts.key()?;
        concepts
            .iter()
            .try_for_each(|profile| self.write(Owner::new(profile, vocabulary, concepts.len()), profile, out))
    }
}

impl Reducer {
    fn write(&self, owner: Owner, profile: &ConceptProfile, out: &mut Out) -> Result<()> {
        let (Owner { concept, vocabulary, .. }, packed) = (owner, Packed::of(profile)?);
        let part = ConceptPart::Profile { profile: packed.field() };
        out.profiles.push(&VocabularyRow::Concept { vocabulary, concept, is_profile: true, part })?;
        owner.sets(profile, self.method).iter().try_for_each(|set| out.sets.push_value(set))?;
        if self.has_background {
            let owner = Packed::of(&owner)?;
            for (order, key) in (0..).zip(profile.queries()) {
                out.queries.push(&SearchRow::Query { key, concept, order, owner: owner.field() })?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
pub mod tests {
    use quadmill_stages::concepts::facts::Slot;
    use quadmill_stages::concepts::jobs::{Profiles, profiles};

    use super::*;
    use crate::testing::{dataset, run};

    /// Runs the job on classes of which nothing but the IRI is known.
    pub fn of_classes(iris: &[&str], max_vocabulary: usize) -> profiles::Done {
        let described = &dataset(iris.iter().map(|iri| ConceptFact::new(iri.as_bytes(), Slot::Class, iri.as_bytes())));
        run(&Profiles { method: Method::Auto, max_vocabulary, has_background: true, described })
    }

    #[test]
    fn each_vocabulary_keeps_only_so_many_concepts() {
        let done = of_classes(&["<a:Mill>", "<a:Pond>", "<a:Pond>", "<a:Weir>", "<b:Mill>"], 2);
        assert_eq!(done.profiles.lines(), 3);
        assert_eq!(done.counters, profiles::Counters { vocabularies: 2, concepts_left_out: 1 });
    }
}
