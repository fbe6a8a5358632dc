use std::sync::Arc;

use quadmill_stages::link::jobs::rate::{Out, Reduce, Setup};
use quadmill_stages::link::learn::RatedPair;
use quadmill_stages::link::model::Model;
use quadmill_stages::link::records::{Example, PairFact};
use quadmill_stages::link::rivals::Rivals;
use quadmill_streaming::{FromSetup, Group, Packed, Result};

pub struct Reducer(Arc<Model>);

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Model::load(&setup.model).map(Self)
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<PairFact>, out: &mut Out) -> Result<()> {
        let Some(PairFact::Compared { comparison, .. }) = facts.next_record()? else { return Ok(()) };
        let mut pair = RatedPair { comparison: comparison.get()?, rivals: Default::default() };
        let (ids, homes) = (pair.comparison.sides.each_ref().map(|side| side.id), pair.comparison.homes());
        while let Some(PairFact::Rivals { side, level, odds, .. }) = facts.next_record()? {
            pair.rivals[usize::from(side == ids[1])] = Rivals { level, odds };
        }
        let (packed, population) = (Packed::of(&pair)?, self.0.population(homes));
        out.pairs.push(&packed.field())?;

        // Blank nodes are not counted in a dataset's size.
        let is_of_sample = |side: usize| {
            (side == population.smaller() || homes[0] == homes[1])
                && population.samples(ids[side])
                && pair.comparison.sides.iter().all(|side| side.traits.has_text && !side.traits.is_blank)
        };
        for side in (0..2).filter(|&side| is_of_sample(side)) {
            let (homes, entity, other, resemblance) =
                (Example::key(homes), ids[side], ids[1 - side], pair.comparison.resemblance());
            out.examples.push(&Example::Candidate { homes, entity, resemblance, other, pair: packed.field() })?;
        }
        Ok(())
    }
}
