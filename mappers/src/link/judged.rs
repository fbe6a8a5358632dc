use std::sync::Arc;

use foldhash::HashMap;
use quadmill_rdf::{Quad, term};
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
        Ok(Self { level: setup.level, partners: setup.verdicts.shared(load)? })
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut Out) -> Result<()> {
        let own = Id::of(quad.subject);
        for &(other, is_same) in self.partners.get(&own).filter(|_| term::is_literal(quad.object)).into_iter().flatten()
        {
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
