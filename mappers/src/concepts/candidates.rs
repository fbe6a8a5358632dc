use std::sync::Arc;

use quadmill_stages::concepts::forest::ForestRow;
use quadmill_stages::concepts::jobs::candidates::{Map, MapOut, Setup};
use quadmill_stages::concepts::similar::{BlockEntry, Frequencies, Space, TokenSet};
use quadmill_streaming::{FromSetup, Packed, Result, TieBreaker};

/// Sends each set to the blocks of its rarest tokens.
#[derive(Clone)]
pub struct Mapper {
    frequencies: Arc<Frequencies>,
    forest_count: u64,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { frequencies: Arc::new(Frequencies::load(&setup.frequencies)?), forest_count: setup.forest_count })
    }
}

impl Map for Mapper {
    fn sets(&mut self, set: Packed<TokenSet>, out: &mut MapOut) -> Result<()> {
        self.send(set.get()?, out)
    }

    fn forests(&mut self, row: ForestRow, out: &mut MapOut) -> Result<()> {
        let forest = row.forest.get()?;
        let tokens = forest.topic(&self.frequencies, self.forest_count);
        self.send(TokenSet { owner: forest.owner, space: Space::Topic, tokens }, out)
    }
}

impl Mapper {
    fn send(&self, mut set: TokenSet, out: &mut MapOut) -> Result<()> {
        let prefix = set.prefix(&self.frequencies);
        let (obscurity, concept, packed) = (set.owner.obscurity.into(), set.owner.concept, Packed::of(&set)?);
        prefix.into_iter().try_for_each(|token| {
            let block = set.block(token);
            out.shuffle.push(&BlockEntry { block, obscurity, concept, set: TieBreaker(packed.field()), token })
        })
    }
}
