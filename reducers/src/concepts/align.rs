use std::sync::Arc;

use quadmill_stages::components::Edge;
use quadmill_stages::concepts::clusters::Proposal;
use quadmill_stages::concepts::compare::{Side, compare};
use quadmill_stages::concepts::jobs::align::{Out, Reduce, Setup};
use quadmill_stages::concepts::profile_table::ProfileTable;
use quadmill_stages::concepts::{Method, VocabularyPairRow, alignment};
use quadmill_stages::string;
use quadmill_streaming::{Error, ErrorKind, FromSetup, Group, Id, Json, Packed, Result, TieBreaker};

pub struct Reducer {
    method: Method,
    min_confidence: f64,
    vocabularies: u64,
    profiles: Option<Arc<ProfileTable>>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(&Setup { method, min_confidence, vocabularies, ref profiles, .. }: &Setup) -> Result<Self> {
        Ok(Self {
            method,
            min_confidence,
            vocabularies,
            profiles: profiles.as_ref().map(ProfileTable::load).transpose()?,
        })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<VocabularyPairRow>, out: &mut Out) -> Result<()> {
        let (mut sides, mut candidates): ([Side; 2], Vec<_>) = Default::default();
        while let Some(row) = rows.next_record()? {
            match row {
                VocabularyPairRow::Side { is_second, is_whole, vocabulary, size, name, .. } => {
                    let side = &mut sides[usize::from(is_second)];
                    (side.is_whole, side.vocabulary, side.size, side.name) = (is_whole, vocabulary, size, string(name));
                }
                VocabularyPairRow::Concept { is_second, concept, profile, forest, .. } => {
                    let profile = match (profile, &self.profiles) {
                        (Some(profile), _) => Arc::new(profile.get()?),
                        (None, Some(table)) => table.get(concept)?,
                        (None, None) => return Err(Error::new(ErrorKind::Setup, "the side file profiles is missing")),
                    };
                    sides[usize::from(is_second)].push(profile, forest.map(Packed::get).transpose()?);
                }
                VocabularyPairRow::Candidate { first, second, meaning, .. } => {
                    let places = sides[0].places.get(&first.bits()).zip(sides[1].places.get(&second.bits()));
                    candidates.extend(places.map(|(&a, &b)| ([a, b], meaning as f32 / 1000.0)));
                }
            }
        }
        let with_subsumptions = self.method == Method::Auto && sides.iter().all(|side| side.is_whole);
        let scored = compare(&sides, candidates, self.method, self.vocabularies);
        for (verdict, standing) in
            alignment::align(&sides, scored, with_subsumptions.then_some(self.min_confidence as f32))
        {
            let [a, b] = [&verdict.a, &verdict.b].map(|iri| Id::of(iri.as_bytes()));
            let (priority, json, packed) =
                (standing.priority(verdict.confidence), Json::of(&verdict)?, Packed::of(&standing)?);
            let standing = packed.field();
            out.proposals.push(&Proposal { component: a, priority, verdict: TieBreaker(json.field()), standing })?;
            if verdict.is_edge(self.min_confidence) {
                out.edges.push(&Edge { a, b })?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::concepts::jobs::Align;

    use super::*;
    use crate::concepts::route::tests::routed;
    use crate::testing::{records, run};

    #[test]
    fn a_concept_has_one_partner_in_a_vocabulary_and_the_other_pair_is_refused() {
        let meetings = &routed(&["<a:WaterMill>", "<b:WaterMill>", "<b:Mill_water>"]);
        let done = run(&Align { method: Method::Auto, min_confidence: 0.7, vocabularies: 2, meetings, profiles: None });
        let verdicts = Vec::from_iter(records(&done.proposals).iter().map(|it| it.verdict.0.get().unwrap()));
        assert!(verdicts.len() == 2 && verdicts.iter().all(|verdict| verdict.confidence > 0.7));
        assert_eq!((verdicts.iter().filter(|verdict| verdict.refusal.is_some()).count(), done.edges.lines()), (1, 1));
    }
}
