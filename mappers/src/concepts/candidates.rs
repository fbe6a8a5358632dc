//! The similarity join.

use std::sync::Arc;

use quadmill_stages::concepts::Parcel;
use quadmill_stages::concepts::forest::Forest;
use quadmill_stages::concepts::similar::{Frequencies, Frequency, Posting, Set, Space};
use quadmill_streaming::old::{Error, Mapper, Output, Record, Result, Setup, binary};

fn forest(line: &[u8]) -> Result<Forest> {
    let Parcel::Concept { packed, .. } = Parcel::decode(line)? else { return Err(Error::record("forest", line)) };
    binary::unpack(packed)
}

/// Counts the tokens of sets (input 0) and forests (input 1).
#[derive(Clone)]
pub struct Tokens;

impl Mapper for Tokens {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let mut tokens = match input {
            0 => Some(binary::unpack::<Set>(line)?.tokens).filter(|tokens| tokens.len() > 1).unwrap_or_default(),
            _ => forest(line)?.nodes(),
        };
        tokens.dedup();
        tokens.into_iter().try_for_each(|token| out.emit(&Frequency { token, count: 1 }))
    }
}

/// Sends sets (input 0) and the topics of forests (input 1) to their blocks. The parameter is the number of forests.
#[derive(Clone)]
pub struct Prefixes {
    frequencies: Arc<Frequencies>,
    forests: u64,
}

impl Mapper for Prefixes {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { frequencies: Arc::new(Frequencies::load(setup)?), forests: setup.params()? })
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let topic = |forest: Forest| Set {
            owner: forest.owner,
            space: Space::Topic,
            tokens: forest.topic(&self.frequencies, self.forests),
        };
        let mut set: Set = if input == 0 { binary::unpack(line)? } else { topic(forest(line)?) };
        let (prefix, packed) = (set.prefix(&self.frequencies), binary::pack(&set)?);
        // Three digits, so that it sorts.
        let (obscurity, concept) = (100 + u32::from(set.owner.obscurity), set.owner.concept);
        prefix.into_iter().try_for_each(|token| {
            out.emit(&Posting { block: set.block(token), obscurity, concept, set: &packed, token })
        })
    }
}
