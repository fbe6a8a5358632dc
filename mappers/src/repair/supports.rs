use std::sync::Arc;

use quadmill_rdf::Quad;
use quadmill_stages::rank::{Rank, TripleRank};
use quadmill_stages::reason::{ConsequenceCache, Premise, Rules};
use quadmill_stages::repair::jobs::supports::{Entries, Join, Out, Probes, Setup};
use quadmill_stages::repair::{Constraints, DiagnosisPart};
use quadmill_stages::schema::Axiom;
use quadmill_streaming::{Encoded, FromSetup, Id, Result};

/// Offers each premise as a support of itself, and of those of its consequences that constraints are about.
#[derive(Clone)]
pub struct Mapper {
    rules: Arc<Rules>,
    cache: ConsequenceCache,
    line: Vec<u8>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let constraints = Constraints::load(&setup.axioms, &setup.axiom_ranks)?;
        let cache = constraints.consequences();
        Ok(Self { rules: constraints.rules.clone(), cache, line: Vec::new() })
    }
}

impl Mapper {
    #[inline]
    fn offer(&mut self, premise: &Premise, probes: &mut Probes) -> Result<()> {
        let (itself, rank, is_definition) = (premise.triple.id(), premise.rank.0, premise.is_definition);
        let support = premise.enumeration.unwrap_or(itself);
        let patterns = self.cache.of(&premise.triple).into_iter().flat_map(|(_, found)| found.all());
        let consequences = patterns.map(|(pattern, _)| pattern.triple(&premise.triple, &self.rules).id());
        consequences.filter(|&triple| triple != itself).chain([itself]).try_for_each(|triple| {
            let part = DiagnosisPart::Support { group: triple, triple, support, rank, is_definition };
            probes.push(triple, &Encoded::of(&part, &mut self.line))
        })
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

    fn joined(support: Encoded<DiagnosisPart>, in_violation: Option<()>, out: &mut Out) -> Result<()> {
        in_violation.map_or(Ok(()), |()| out.supports.push_encoded(support))
    }
}
