use quadmill_rdf::{Quad, term, vocab};
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::disambiguate::Split;
use quadmill_stages::identity::placeholders::is_naming;
use quadmill_stages::link::datasets::DatasetLevel;
use quadmill_stages::link::jobs::describe::{Map, MapOut, Setup};
use quadmill_stages::link::records::EntityFact;
use quadmill_stages::link::{Token, profile, token};
use quadmill_stages::verdicts::Verdict;
use quadmill_streaming::{FromSetup, Id, Json, Result, Seen, Writer};

#[derive(Clone)]
pub struct Mapper {
    level: DatasetLevel,
    blacklist: Blacklist,
    /// The last term that decided a dataset, and that dataset.
    last: (Vec<u8>, Token),
    seen: Seen,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let (last, seen) = Default::default();
        Ok(Self { level: setup.level, blacklist: setup.blacklist.clone(), last, seen })
    }
}

impl Mapper {
    /// The dataset of a statement. Tells the name of each that it meets.
    fn dataset_of(&mut self, quad: &Quad, facts: &mut Writer<EntityFact<'static>>) -> Result<Token> {
        let decider = self.level.decider(quad);
        if decider != self.last.0 {
            let name = &self.level.dataset_name(decider);
            decider.clone_into(&mut self.last.0);
            self.last.1 = token(name);
            let node = Id::default().salted(self.last.1.into());
            if self.seen.is_new(node) {
                facts.push(&EntityFact::Dataset { node, name })?;
            }
        }
        Ok(self.last.1)
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        let (Quad { subject, predicate, object, source }, facts) = (quad, &mut out.shuffle);
        if self.blacklist.has(source) {
            return Ok(());
        }
        let (node, dataset, relation) = (Id::of(subject), self.dataset_of(&quad, facts)?, profile::relation(predicate));
        if profile::defines_vocabulary(&quad) {
            return facts.push(&EntityFact::Excluded { node });
        }
        if let Some(page) = profile::page(&quad) {
            facts.push(&EntityFact::Excluded { node: Id::of(page) })?;
        }
        if self.seen.is_new(node.salted(dataset.into())) {
            facts.push(&EntityFact::Described { node, dataset, term: subject })?;
        }
        if self.seen.is_new(Id::of(predicate)) {
            facts.push(&EntityFact::Predicate { node: Id::of(predicate), iri: predicate })?;
        }
        match predicate {
            vocab::RDF_TYPE if vocab::is_core(object) => Ok(()),
            vocab::RDF_TYPE => facts.push(&EntityFact::Class { node, class: token(object) }),
            vocab::OWL_DIFFERENT_FROM => {
                let token = quad.triple().id().bits() as Token;
                [node, Id::of(object)].into_iter().try_for_each(|node| facts.push(&EntityFact::Apart { node, token }))
            }
            _ if term::is_triple(object) => Ok(()),
            _ if term::is_literal(object) => {
                let is_name = is_naming(predicate);
                if is_name && profile::gives_part_of_a_name(predicate) {
                    facts.push(&EntityFact::NamePart { node, attribute: relation, literal: object })?;
                }
                facts.push(&EntityFact::Literal { node, is_name, attribute: relation, literal: object })
            }
            _ if subject == object => Ok(()),
            _ => {
                let other = Id::of(object);
                facts.push(&EntityFact::Edge { node, relation, other, dataset })?;
                facts.push(&EntityFact::Edge { node: other, relation: relation | 1, other: node, dataset })
            }
        }
    }

    fn verdicts(&mut self, Verdict { a, b, is_same, .. }: Verdict, out: &mut MapOut) -> Result<()> {
        let (nodes, token) = ([a, b].map(Id::of), token(&[a, b].concat()));
        nodes.into_iter().filter(|_| !is_same).try_for_each(|node| out.shuffle.push(&EntityFact::Apart { node, token }))
    }

    fn splits(&mut self, split: Json<Split>, out: &mut MapOut) -> Result<()> {
        let split = split.get()?;
        let token = !token(split.set.as_bytes());
        let mut members = split.parts.iter().flatten().map(|term| Id::of(term.as_bytes()));
        members.try_for_each(|node| out.shuffle.push(&EntityFact::Apart { node, token }))
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::Describe;

    use super::*;
    use crate::testing::{parse, records, shuffled};

    #[test]
    fn an_edge_is_told_to_both_ends_unless_its_source_is_blacklisted() {
        let quads = &parse("<a:s> <a:p> <a:o> <http://a.org/> .\n<a:s> <a:p> <a:spam> <http://b.org/> .");
        let (level, blacklist) = (DatasetLevel::Graph, vec!["b.org".to_owned()].into());
        let (scoring, duplicates, splits, verdicts, judged) = Default::default();
        let (splits, verdicts, judged) = (&splits, &verdicts, &judged);
        let job =
            Describe { level, scoring, duplicates, blacklist, gives_names: false, quads, splits, verdicts, judged };
        let facts = records(&shuffled(&job));

        let [s, p, o] = [b"<a:s>", b"<a:p>", b"<a:o>"].map(|term| Id::of(term));
        let (dataset, relation) = (token(b"<http://a.org/>"), profile::relation(b"<a:p>"));
        let expected = [
            EntityFact::Described { node: s, dataset, term: b"<a:s>" },
            EntityFact::Dataset { node: Id::default().salted(dataset.into()), name: b"<http://a.org/>" },
            EntityFact::Predicate { node: p, iri: b"<a:p>" },
            EntityFact::Edge { node: s, relation, other: o, dataset },
            EntityFact::Edge { node: o, relation: relation + 1, other: s, dataset },
        ];
        assert!(facts.len() == expected.len() && expected.iter().all(|fact| facts.contains(fact)), "{facts:?}");
    }
}
