use quadmill_stages::clean::jobs::preferred::{Map, MapOut, Setup};
use quadmill_stages::clean::{CLASS, Namespaces, Offer, PROPERTY};
use quadmill_stages::concepts::{PairVerdict, Relation};
use quadmill_stages::rank::Rank;
use quadmill_streaming::{FromSetup, Json, Result};

#[derive(Clone)]
pub struct Mapper {
    vocabularies: Namespaces,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { vocabularies: setup.vocabularies.clone() })
    }
}

impl Map for Mapper {
    fn evidence(&mut self, pair: Json<PairVerdict>, out: &mut MapOut) -> Result<()> {
        let pair = pair.get()?;
        // A SKOS concept can stand neither for a class nor for a property.
        if pair.refusal.is_some() || pair.relation != Relation::Same || pair.skos {
            return Ok(());
        }
        let mut ends = [&pair.a, &pair.b].map(|term| {
            let listed = self.vocabularies.find(term);
            listed.iter().for_each(|&place| out.counters.listed.add(place, 1));
            (listed.map_or(u32::MAX, |place| place.0 as u32), term.as_bytes())
        });
        ends.sort();
        let [(preferred_place, preferred), (place, term)] = ends;
        if preferred_place == place {
            return Ok(());
        }
        let (role, confidence) = (if pair.classes { CLASS } else { PROPERTY }, Rank::nearest(pair.confidence));
        out.shuffle.push(&Offer { place, term, role, preferred_place, confidence, preferred })
    }
}
