use std::sync::Arc;

use quadmill_rdf::{Quad, Triple, term, value, xsd};
use quadmill_stages::rank::{Rank, TripleRank};
use quadmill_stages::reason::joins::Joined;
use quadmill_stages::reason::{ConsequenceCache, End, Premise};
use quadmill_stages::repair::jobs::detect::{Map, MapOut, Setup};
use quadmill_stages::repair::{ConstrainedFact, Constraints};
use quadmill_stages::schema::Axiom;
use quadmill_streaming::{FromSetup, Id, Result, Seen};

/// Sends the consequences that constraints are about to their entity or pair.
#[derive(Clone)]
pub struct Mapper {
    constraints: Arc<Constraints>,
    cache: ConsequenceCache,
    seen: Seen,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let constraints = Constraints::load(&setup.axioms, &setup.axiom_ranks)?;
        Ok(Self { cache: constraints.consequences(), constraints, seen: Seen::default() })
    }
}

impl Mapper {
    #[inline]
    fn send(&mut self, &Premise { triple: premise, rank, is_inferred, .. }: &Premise, out: &mut MapOut) -> Result<()> {
        if !is_inferred && xsd::is_ill_typed(premise.object) {
            out.shuffle.push(&ConstrainedFact::IllTyped { key: premise.id(), rank: rank.0, triple: premise })?;
        }
        let Some((start, consequences)) = self.cache.of(&premise) else { return Ok(()) };
        for end in End::BOTH.into_iter().filter(|&end| !consequences.classes(end).is_empty()) {
            let (entity, key) = (end.of(&premise), Id::of(end.of(&premise)));
            if self.seen.is_new(start.classes_id(end, key, rank)) {
                out.shuffle.push(&ConstrainedFact::Classes { key, start, end, rank: rank.0, entity })?;
            }
        }
        for (pattern, limit) in &consequences.others {
            let triple @ Triple { subject, object, .. } = pattern.triple(&premise, &self.constraints.rules);
            let (key, property, rank) = (Id::of(subject), pattern.predicate, rank.min(*limit).0);
            if let Some(class) = pattern.class() {
                out.shuffle.push(&ConstrainedFact::Class { key, class, rank, entity: subject })?;
            }
            if self.constraints.limits_values(property, object) {
                out.shuffle.push(&ConstrainedFact::Value {
                    key,
                    property,
                    object,
                    rank,
                    is_inferred,
                    entity: subject,
                })?;
            }
            if self.constraints.concerns_pair(property, &triple) {
                let other = if term::is_literal(object) { Id::of(&value::canonical(object)) } else { Id::of(object) };
                let key = key.min(other).and(key.max(other));
                out.shuffle.push(&ConstrainedFact::Between { key, property, rank, subject, object })?;
            }
        }
        Ok(())
    }
}

impl Map for Mapper {
    fn premises(&mut self, triple: TripleRank, out: &mut MapOut) -> Result<()> {
        self.send(&Premise::asserted(triple), out)
    }

    fn unranked(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        self.premises(TripleRank { triple: quad.triple(), rank: Rank(0) }, out)
    }

    fn inferences(&mut self, joined: Joined, out: &mut MapOut) -> Result<()> {
        self.send(&Premise::inferred(joined), out)
    }

    fn enumerations(&mut self, axiom: Axiom, out: &mut MapOut) -> Result<()> {
        Premise::enumerated(&axiom, &self.constraints.rules).iter().try_for_each(|premise| self.send(premise, out))
    }
}
