use std::sync::Arc;

use foldhash::HashMap;
use quadmill_rdf::{Quad, term};
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::identity::placeholders::is_naming;
use quadmill_stages::link::datasets::DatasetLevel;
use quadmill_stages::link::jobs::judged::{Map, Out, Setup};
use quadmill_stages::link::profile;
use quadmill_stages::link::records::EntityFact;
use quadmill_streaming::{FromSetup, Id, Result};

/// For each term of a verdict, the other term and whether the two are the same.
type Partners = HashMap<Id, Vec<(Id, bool)>>;

#[derive(Clone)]
pub struct Mapper {
    level: DatasetLevel,
    blacklist: Blacklist,
    partners: Arc<Partners>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let load = || {
            let mut partners = Partners::default();
            setup.verdicts.for_each(|verdict| {
                let [a, b] = [verdict.a, verdict.b].map(Id::of);
                [(a, b), (b, a)]
                    .into_iter()
                    .for_each(|(own, other)| partners.entry(own).or_default().push((other, verdict.is_same)));
                Ok(())
            })?;
            Ok(partners)
        };
        Ok(Self { level: setup.level, blacklist: setup.blacklist.clone(), partners: setup.verdicts.shared(load)? })
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut Out) -> Result<()> {
        if !term::is_literal(quad.object) || self.blacklist.has(quad.source) {
            return Ok(());
        }
        let own = Id::of(quad.subject);
        for &(other, is_same) in self.partners.get(&own).into_iter().flatten() {
            // A term has a copy for each of its verdicts.
            let (node, dataset) = (own.and(other), self.level.of_source(self.level.decider(&quad)));
            let (is_name, attribute) = (is_naming(quad.predicate), profile::relation(quad.predicate));
            out.facts.push(&EntityFact::Judged { node, other: other.and(own), is_same })?;
            out.facts.push(&EntityFact::Described { node, dataset, term: quad.subject })?;
            out.facts.push(&EntityFact::Literal { node, is_name, attribute, literal: quad.object })?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::link::jobs::Judged;
    use quadmill_stages::verdicts::Verdict;
    use quadmill_streaming::harness::dataset;

    use super::*;
    use crate::testing::{parse, records, run};

    #[test]
    fn nothing_is_learned_from_a_blacklisted_source() {
        let quads = &parse("<a:s> <a:p> \"Ada\" <http://a.org/> .\n<a:s> <a:p> \"Spam\" <http://b.org/> .");
        let verdicts = &dataset([Verdict { file: b"", line: 1, a: b"<a:s>", b: b"<a:t>", is_same: true }]);
        let job = Judged { level: DatasetLevel::Graph, blacklist: vec!["b.org".to_owned()].into(), quads, verdicts };
        let literals = records(&run(&job).facts).into_iter().filter_map(|fact| match fact {
            EntityFact::Literal { literal, .. } => Some(literal),
            _ => None,
        });
        assert_eq!(Vec::from_iter(literals), [b"\"Ada\""]);
    }
}
