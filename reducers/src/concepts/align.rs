use quadmill_stages::components::Edge;
use quadmill_stages::concepts::clusters::Proposal;
use quadmill_stages::concepts::compare::{Side, compare};
use quadmill_stages::concepts::jobs::align::{Out, Reduce, Setup};
use quadmill_stages::concepts::{Kind, Method, VocabularyPairRow, alignment, vocabulary};
use quadmill_streaming::{FromSetup, Group, Id, Json, Packed, Result, TieBreaker};

/// A namespace with more properties is no class's own.
const MOST_OF_A_CLASS: u32 = 32;

pub struct Reducer {
    method: Method,
    min_confidence: f64,
    vocabularies: u64,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(&Setup { method, min_confidence, vocabularies, .. }: &Setup) -> Result<Self> {
        Ok(Self { method, min_confidence, vocabularies })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<VocabularyPairRow>, out: &mut Out) -> Result<()> {
        let (mut sides, mut candidates): ([Side; 2], Vec<_>) = Default::default();
        while let Some(row) = rows.next_record()? {
            match row {
                VocabularyPairRow::Side { is_second, is_whole, size, .. } => {
                    let side = &mut sides[usize::from(is_second)];
                    (side.is_whole, side.size) = (is_whole, size);
                }
                VocabularyPairRow::Concept { is_second, profile, forest, .. } => {
                    sides[usize::from(is_second)].push(profile.get()?, forest.map(Packed::get).transpose()?);
                }
                VocabularyPairRow::Candidate { first, second, .. } => {
                    let places = sides[0].places.get(&first.bits()).zip(sides[1].places.get(&second.bits()));
                    candidates.extend(places.map(|(&a, &b)| [a, b]));
                }
            }
        }
        if outer_namespace(&sides[0]) == outer_namespace(&sides[1]) {
            return Ok(());
        }
        let with_subsumptions = self.method == Method::Auto && sides.iter().all(|side| side.is_whole);
        let scored = compare(&sides, candidates, self.method, self.vocabularies);
        for verdict in alignment::align(&sides, scored, with_subsumptions.then_some(self.min_confidence as f32)) {
            let [a, b] = [&verdict.a, &verdict.b].map(|iri| Id::of(iri.as_bytes()));
            let (thousandths, json) = ((verdict.confidence * 1000.0).round() as u32, Json::of(&verdict)?);
            out.proposals.push(&Proposal { component: a, thousandths, verdict: TieBreaker(json.field()) })?;
            if verdict.is_edge(self.min_confidence) {
                out.edges.push(&Edge { a, b })?;
            }
        }
        Ok(())
    }
}

/// The namespace without a last step that names a class, since `…/ontology/Person/` and `…/ontology/` are one vocabulary.
fn outer_namespace(side: &Side) -> &[u8] {
    let namespace = side.concepts.first().map_or(&[][..], |first| vocabulary(first.iri.as_bytes()));
    let step = namespace.strip_suffix(b"/").and_then(|path| path.rsplit(|&byte| byte == b'/').next());
    let is_of_class = side.size <= MOST_OF_A_CLASS && side.concepts.iter().all(|concept| concept.kind != Kind::Class);
    let step = step.filter(|step| is_of_class && step.first().is_some_and(u8::is_ascii_uppercase));
    &namespace[..namespace.len() - step.map_or(0, |step| step.len() + 1)]
}

#[cfg(test)]
mod tests {
    use quadmill_stages::concepts::jobs::Align;

    use super::*;
    use crate::concepts::route::tests::routed;
    use crate::testing::{records, run};

    #[test]
    fn a_concept_has_one_partner_in_a_vocabulary_and_the_other_pair_is_refused() {
        let meetings = &routed(&["<a:WaterMill>", "<b:WaterMill>", "<b:Water_mill>"], 2);
        let done = run(&Align { method: Method::Auto, min_confidence: 0.7, vocabularies: 2, meetings });
        let verdicts = Vec::from_iter(records(&done.proposals).iter().map(|it| it.verdict.0.get().unwrap()));
        assert_eq!(Vec::from_iter(verdicts.iter().map(|verdict| verdict.confidence)), [0.9, 0.9]);
        assert_eq!((verdicts.iter().filter(|verdict| verdict.refusal.is_some()).count(), done.edges.lines()), (1, 1));
    }
}
