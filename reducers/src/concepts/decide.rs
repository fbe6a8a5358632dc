use quadmill_stages::concepts::clusters::{ConceptClusters, Proposal};
use quadmill_stages::concepts::jobs::decide::{Out, Reduce, Setup};
use quadmill_stages::concepts::{ConceptLink, Relation};
use quadmill_stages::rank::Rank;
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer {
    min_confidence: f64,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { min_confidence: setup.min_confidence })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, proposals: &mut Group<Proposal>, out: &mut Out) -> Result<()> {
        let mut clusters = ConceptClusters::default();
        while let Some(proposal) = proposals.next_record()? {
            let mut verdict = proposal.verdict.0.get()?;
            clusters.decide(&mut verdict, &proposal.standing.get()?, self.min_confidence);
            if verdict.refusal.is_none() {
                let [a, b, relation] = [&*verdict.a, &*verdict.b, verdict.relation.sign()].map(str::as_bytes);
                out.concept_links.push(&ConceptLink {
                    a,
                    b,
                    relation,
                    confidence: Rank::nearest(verdict.confidence),
                })?;
                match verdict.relation {
                    Relation::Same => out.counters.same += 1,
                    Relation::Narrower => out.counters.narrower += 1,
                    Relation::Broader => out.counters.broader += 1,
                }
            }
            out.concept_evidence.push_value(&verdict)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::concepts::PairVerdict;
    use quadmill_stages::concepts::clusters::Standing;
    use quadmill_stages::concepts::jobs::Decide;
    use quadmill_stages::string;
    use quadmill_streaming::{Id, Json, Packed, TieBreaker};

    use super::*;
    use crate::testing::{dataset, records, run};

    #[test]
    fn no_chain_joins_two_concepts_of_a_vocabulary_and_an_implied_near_miss_is_accepted() {
        let pairs =
            [("<a:1>", "<b:1>", 1000), ("<b:1>", "<c:1>", 900), ("<a:2>", "<c:1>", 800), ("<a:1>", "<c:1>", 650)];
        let verdicts = pairs.map(|(a, b, thousandths)| {
            let (a, b, relation, confidence) = (a.into(), b.into(), Relation::Same, f64::from(thousandths) / 1000.0);
            let (reasons, vocabularies) = Default::default();
            let verdict = PairVerdict {
                a,
                b,
                relation,
                confidence,
                classes: true,
                reasons,
                refusal: None,
                skos: false,
                vocabularies,
            };
            let vocabularies = [&verdict.a, &verdict.b].map(|iri| Id::of(&iri.as_bytes()[..2]));
            let standing = Standing { vocabularies, ..Standing::default() };
            (standing.priority(confidence), Json::of(&verdict).unwrap(), Packed::of(&standing).unwrap())
        });
        let proposals = &dataset(verdicts.iter().map(|(priority, json, standing)| Proposal {
            component: Id::default(),
            priority: *priority,
            standing: standing.field(),
            verdict: TieBreaker(json.field()),
        }));
        let links = records(&run(&Decide { min_confidence: 0.7, proposals }).concept_links);
        let accepted = Vec::from_iter(links.iter().map(|link| [link.a, link.b].map(string)));
        assert_eq!(accepted, [["<a:1>", "<b:1>"], ["<a:1>", "<c:1>"], ["<b:1>", "<c:1>"]]);
    }
}
