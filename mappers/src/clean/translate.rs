use std::sync::Arc;

use quadmill_rdf::{Quad, Triple};
use quadmill_stages::clean::jobs::translate::{Map, Out, Setup};
use quadmill_stages::clean::{self, Replacement, replacement_key};
use quadmill_streaming::{FromSetup, Result, TextTable};

#[derive(Clone)]
pub struct Mapper {
    preferred: Arc<TextTable>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(Setup { replacements, .. }: &Setup) -> Result<Self> {
        let preferred = TextTable::build(replacements.capacity(), |insert| {
            replacements.for_each(|Replacement { term, preferred, role, .. }| {
                insert(replacement_key(role, term), preferred);
                Ok(())
            })
        })?;
        Ok(Self { preferred: Arc::new(preferred) })
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut Out) -> Result<()> {
        let mut triple = quad.triple();
        let (role, term) = clean::concept_of(&mut triple);
        if let Some(preferred) = self.preferred.get(replacement_key(role, term)) {
            *term = preferred;
            out.counters.changed += 1;
        }
        let Triple { subject, predicate, object } = triple;
        out.translated.push(&Quad { subject, predicate, object, source: quad.source })
    }
}
