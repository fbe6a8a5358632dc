use std::sync::Arc;

use quadmill_rdf::Quad;
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::clean::jobs::sift::{Entries, Join, Out, Probes, Setup};
use quadmill_stages::clean::{Cause, LeftOut, Sifted};
use quadmill_stages::identity;
use quadmill_stages::repair::Removal;
use quadmill_streaming::{FromSetup, IdMap, Result};

const BLACKLISTED: &[u8] = b"its source is in reason.blacklist";
const LINK: &[u8] = b"the dataset same-as has the links that were believed";

#[derive(Clone)]
pub struct Mapper {
    cause: Cause,
    blacklist: Blacklist,
    vocabulary: Arc<IdMap<()>>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(Setup { cause, blacklist, axioms, .. }: &Setup) -> Result<Self> {
        let vocabulary = IdMap::build(axioms.capacity(), |insert| {
            axioms.for_each(|axiom| {
                axiom.vocabulary_triples().for_each(|triple| insert(triple, ()));
                Ok(())
            })
        })?;
        Ok(Self { cause: *cause, blacklist: blacklist.clone(), vocabulary: Arc::new(vocabulary) })
    }
}

impl Join for Mapper {
    fn entries(removal: Removal, table: &mut Entries) -> Result<()> {
        table.insert(removal.support, &removal)
    }

    fn quads(&mut self, quad: Quad, probes: &mut Probes) -> Result<()> {
        let triple = quad.triple().id();
        let sifted = if self.blacklist.has(quad.source) {
            Sifted::Blacklisted { quad }
        } else if identity::is_same_as(&quad) {
            Sifted::Link { quad }
        } else {
            Sifted::Other { cause: self.cause, is_vocabulary: self.vocabulary.get(triple).is_some(), quad }
        };
        probes.push(triple, &sifted)
    }

    fn joined(sifted: Sifted, removal: Option<Removal>, out: &mut Out) -> Result<()> {
        // The vote decides between values, since it knows which of them support each other.
        let is_left_to_vote = matches!(sifted, Sifted::Other { cause: Cause::Repair, .. });
        let removal = removal.filter(|it| !(it.is_for_value && is_left_to_vote)).map(|it| it.reason);
        let (quad, cause, reason) = match (sifted, removal) {
            (Sifted::Other { is_vocabulary: false, quad, .. }, None) => return out.data.push(&quad),
            (Sifted::Other { quad, .. }, None) => return out.vocabulary.push(&quad),
            (Sifted::Other { cause, quad, .. }, Some(reason)) => (quad, cause, reason),
            (Sifted::Link { quad }, Some(reason)) => (quad, Cause::Repair, reason),
            (Sifted::Link { quad }, None) => (quad, Cause::SameAs, LINK),
            (Sifted::Blacklisted { quad }, _) => (quad, Cause::Blacklist, BLACKLISTED),
        };
        out.counters.left_out.add(cause, 1);
        out.omitted.push(&LeftOut { triple: quad.triple(), source: quad.source, cause, reason })
    }
}
