//! Adding up counts before they are written.

use foldhash::HashMap;
use quadmill_stages::topics::pair_counts::PairCount;
use quadmill_streaming::{Result, Writer};

const MOST_ENTRIES: usize = 1 << 16;

#[derive(Clone, Default)]
pub struct PairCounter(HashMap<[Option<u32>; 2], u64>);

impl PairCounter {
    pub fn add(&mut self, first: Option<u32>, second: Option<u32>, out: &mut Writer<PairCount>) -> Result<()> {
        *self.0.entry([first, second]).or_default() += 1;
        if self.0.len() > MOST_ENTRIES { self.flush(out) } else { Ok(()) }
    }

    pub fn flush(&mut self, out: &mut Writer<PairCount>) -> Result<()> {
        self.0.drain().try_for_each(|([first, second], count)| out.push(&PairCount { first, second, count }))
    }
}
