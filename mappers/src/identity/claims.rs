use std::sync::Arc;

use quadmill_rdf::Quad;
use quadmill_stages::identity::claims::Criteria;
use quadmill_stages::identity::jobs::claims::{Map, MapOut, Setup};
use quadmill_stages::identity::{Grounds, is_same_as};
use quadmill_stages::reason::{ConsequenceCache, Rules};
use quadmill_stages::schema::Axiom;
use quadmill_stages::statement;
use quadmill_streaming::{Encoded, FromSetup, Result};

/// Makes the claims that follow from each statement.
#[derive(Clone)]
pub struct Mapper {
    grounds: Grounds,
    criteria: Arc<Criteria>,
    cache: ConsequenceCache,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(Setup { grounds, axioms, .. }: &Setup) -> Result<Self> {
        let criteria = Arc::new(Criteria::new(&Rules::load(axioms, None)?, grounds));
        Ok(Self { cache: criteria.consequences(), criteria, grounds: grounds.clone() })
    }
}

impl Mapper {
    #[inline]
    fn claim(&mut self, quad: Quad, line: &[u8], out: &mut MapOut) -> Result<()> {
        let premise = quad.triple();
        let Some((_, consequences)) = self.cache.of(&premise) else { return Ok(()) };
        for (pattern, _) in consequences.all().take_while(|_| self.grounds.admits(&quad)) {
            let (triple, terms) =
                (pattern.triple(&premise, &self.criteria.rules), (pattern.predicate, pattern.class()));
            self.criteria.claims(triple, terms, line, |claim| out.shuffle.push(claim))?;
        }
        Ok(())
    }
}

impl Map for Mapper {
    fn quads(&mut self, line: Encoded<Quad>, out: &mut MapOut) -> Result<()> {
        let quad = line.get()?;
        // An asserted link is the network's.
        if is_same_as(&quad) { Ok(()) } else { self.claim(quad, line.text(), out) }
    }

    /// An input of its own, since a crawl may use any graph name.
    fn inferred(&mut self, line: Encoded<Quad>, out: &mut MapOut) -> Result<()> {
        self.claim(line.get()?, line.text(), out)
    }

    fn list_axioms(&mut self, axiom: Axiom, out: &mut MapOut) -> Result<()> {
        statement::memberships(&axiom).try_for_each(|quad| self.quads(Encoded::of(&quad, &mut Vec::new()), out))
    }
}
