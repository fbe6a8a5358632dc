use std::sync::Arc;

use quadmill_rdf::Quad;
use quadmill_stages::identity::claims::Criteria;
use quadmill_stages::identity::jobs::claims::{Map, MapOut, Setup};
use quadmill_stages::identity::{Grounds, is_same_as};
use quadmill_stages::reason::{ConsequenceCache, Rules};
use quadmill_stages::schema::Axiom;
use quadmill_stages::statement;
use quadmill_streaming::{FromSetup, Record, Records, Result};

/// Makes the claims that follow from each statement.
#[derive(Clone)]
pub struct Mapper {
    grounds: Grounds,
    criteria: Arc<Criteria>,
    cache: ConsequenceCache,
    line: Vec<u8>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(Setup { grounds, axioms, .. }: &Setup) -> Result<Self> {
        let criteria = Arc::new(Criteria::new(&Rules::load(axioms, None)?, grounds));
        Ok(Self { cache: criteria.consequences(), criteria, grounds: grounds.clone(), line: Vec::new() })
    }
}

impl Mapper {
    #[inline]
    fn claim(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        let premise = quad.triple();
        let Some((_, consequences)) = self.cache.of(&premise) else { return Ok(()) };
        self.line.clear();
        for (pattern, _) in consequences.all().take_while(|_| self.grounds.admits(&quad)) {
            if self.line.is_empty() {
                quad.encode(&mut self.line);
            }
            let (triple, terms) =
                (pattern.triple(&premise, &self.criteria.rules), (pattern.predicate, pattern.class()));
            self.criteria.claims(triple, terms, &self.line, |claim| out.shuffle.push(claim))?;
        }
        Ok(())
    }
}

impl Map for Mapper {
    fn quads(&mut self, quads: Records<Quad>, out: &mut MapOut) -> Result<()> {
        let block = quads.dictionary()?;
        let mut is_idle = block.memo(|predicate| self.cache.is_idle(predicate));
        let telling = Vec::from_iter(block.records.iter().filter(|[_, predicate, ..]| !is_idle.of(*predicate)));
        telling.into_iter().try_for_each(|&numbers| {
            let quad = block.record(numbers)?;
            // An asserted link is the network's.
            if is_same_as(&quad) { Ok(()) } else { self.claim(quad, out) }
        })
    }

    /// An input of its own, since a crawl may use any graph name.
    fn inferred(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        self.claim(quad, out)
    }

    fn list_axioms(&mut self, axiom: Axiom, out: &mut MapOut) -> Result<()> {
        statement::memberships(&axiom).try_for_each(|quad| self.claim(quad, out))
    }
}
