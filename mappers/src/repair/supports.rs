use std::sync::Arc;

use quadmill_rdf::{Quad, Triple};
use quadmill_stages::rank::{Rank, TripleRank};
use quadmill_stages::reason::joins::{Joined, Joins};
use quadmill_stages::reason::{ConsequenceCache, Premise, Rules};
use quadmill_stages::repair::jobs::supports::{Entries, Join, Out, Probes, Setup};
use quadmill_stages::repair::{Backer, Constraints, DiagnosisPart, TracePart};
use quadmill_stages::schema::Axiom;
use quadmill_streaming::{FromSetup, Id, Result};

/// Offers each premise as a support of itself, and of those of its consequences that constraints are about.
#[derive(Clone)]
pub struct Mapper {
    rules: Arc<Rules>,
    cache: ConsequenceCache,
    /// Absent if nothing was joined.
    transitive: Option<ConsequenceCache>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let constraints = Constraints::load(&setup.axioms, &setup.axiom_ranks)?;
        let joins = setup.has_joins.then(|| Joins::load(&setup.axioms, &setup.axiom_ranks)).transpose()?;
        let transitive = joins.map(|joins| joins.transitive_consequences());
        Ok(Self { rules: constraints.rules.clone(), cache: constraints.consequences(), transitive })
    }
}

impl Mapper {
    #[inline]
    fn offer(&mut self, premise: &Premise, probes: &mut Probes) -> Result<()> {
        let (Self { rules, cache, transitive }, Premise { rank, is_definition, .. }) = (self, *premise);
        let support = premise.support();
        let mut offer_as = |origin: Triple, is_head| {
            cache.ids(&origin).try_for_each(|triple| match is_head {
                true => probes.push(triple, &Backer::Head { triple, head: origin }),
                false => probes.push(triple, &Backer::Support { triple, support, rank: rank.0, is_definition }),
            })
        };
        offer_as(premise.triple, premise.is_inferred)?;
        // A path may give an edge of a transitive property again once its premise is gone.
        let paths = transitive.as_mut().and_then(|cache| cache.of(&premise.triple));
        for (pattern, _) in paths.into_iter().flat_map(|(_, found)| &found.others) {
            let head = pattern.triple(&premise.triple, rules);
            if !(premise.is_inferred && head == premise.triple) {
                offer_as(head, true)?;
            }
        }
        Ok(())
    }
}

impl Join for Mapper {
    fn entries(part: DiagnosisPart, table: &mut Entries) -> Result<()> {
        let DiagnosisPart::Violation { triples, .. } = part else { return Ok(()) };
        Id::parse_all(triples).try_for_each(|triple| table.insert(triple, &()))
    }

    fn premises(&mut self, triple: TripleRank, probes: &mut Probes) -> Result<()> {
        self.offer(&Premise::asserted(triple), probes)
    }

    fn unranked(&mut self, quad: Quad, probes: &mut Probes) -> Result<()> {
        self.premises(TripleRank { triple: quad.triple(), rank: Rank(0) }, probes)
    }

    fn enumerations(&mut self, axiom: Axiom, probes: &mut Probes) -> Result<()> {
        Premise::enumerated(&axiom, &self.rules).iter().try_for_each(|premise| self.offer(premise, probes))
    }

    fn inferences(&mut self, joined: Joined, probes: &mut Probes) -> Result<()> {
        self.offer(&Premise::inferred(joined), probes)
    }

    fn joined(backer: Backer, in_violation: Option<()>, out: &mut Out) -> Result<()> {
        match backer {
            _ if in_violation.is_none() => Ok(()),
            Backer::Support { triple, support, rank, is_definition } => {
                out.supports.push(&DiagnosisPart::Support { group: triple, triple, support, rank, is_definition })
            }
            Backer::Head { triple, head } => out.goals.push(&TracePart::Goal { group: Id::default(), triple, head }),
        }
    }
}
