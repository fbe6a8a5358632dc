use itertools::Itertools;
use quadmill_stages::concepts::forest::ForestRow;
use quadmill_stages::concepts::jobs::tokens::{Map, MapOut};
use quadmill_stages::concepts::similar::{Frequency, TokenSet};
use quadmill_streaming::{Packed, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    /// A set of one token has no order to choose, so it does not count.
    fn sets(&mut self, set: Packed<TokenSet>, out: &mut MapOut) -> Result<()> {
        let tokens = set.get()?.tokens;
        if tokens.len() > 1 { count(tokens, out) } else { Ok(()) }
    }

    fn forests(&mut self, row: ForestRow, out: &mut MapOut) -> Result<()> {
        count(row.forest.get()?.nodes(), out)
    }
}

fn count(tokens: Vec<u32>, out: &mut MapOut) -> Result<()> {
    tokens.into_iter().dedup().try_for_each(|token| out.shuffle.push(&Frequency { token, count: 1 }))
}
