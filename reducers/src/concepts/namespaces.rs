use quadmill_stages::concepts::facts::ConceptFact;
use quadmill_stages::concepts::jobs::namespaces::{Out, Reduce, Setup};
use quadmill_stages::concepts::profile::ConceptProfile;
use quadmill_stages::concepts::vocabularies::{self, Draft, Origins, OutlineFact};
use quadmill_streaming::{FromSetup, Group, Packed, Result, TieBreaker};

use super::slot_limit::SlotLimit;

pub struct Reducer {
    max_vocabulary: usize,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { max_vocabulary: setup.max_vocabulary })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<ConceptFact>, out: &mut Out) -> Result<()> {
        let (mut concepts, mut origins) = (Vec::<ConceptProfile>::new(), Origins::default());
        let (mut last_term, mut terms, mut limit) = (Vec::new(), 0, SlotLimit::default());
        while let Some(ConceptFact { term, slot, value, .. }) = facts.next_record()? {
            if last_term != term {
                term.clone_into(&mut last_term);
                (limit, terms) = (SlotLimit::default(), terms + 1);
                concepts.extend((terms <= self.max_vocabulary).then(|| ConceptProfile::new(term)));
            }
            if let Some(concept) = concepts.get_mut(terms - 1).filter(|_| limit.admits(slot, value)) {
                concept.learn(slot, value);
                origins.learn(concept.key(), slot, value);
            }
        }
        out.counters.concepts_left_out += (terms - concepts.len()) as u64;
        concepts.retain_mut(ConceptProfile::settle);
        for (part, concepts) in vocabularies::split(vocabularies::namespace(&last_term), concepts, &origins) {
            out.outline.push(&OutlineFact::Part { id: part.id, part: TieBreaker(Packed::of(&part)?.field()) })?;
            let origin = part.origin.as_ref().map(String::as_bytes);
            for concept in &concepts {
                let (iri, profile) = (concept.iri.as_bytes(), Packed::of(concept)?);
                out.drafts.push(&Draft { vocabulary: part.id, iri, origin, profile: profile.field() })?;
            }
        }
        Ok(())
    }
}
