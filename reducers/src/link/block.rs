//! The entities that share a feature.

use foldhash::HashMap;
use quadmill_stages::link::profile::{LARGEST_BLOCK, Note};
use quadmill_stages::link::{Token, hits, values};
use quadmill_streaming::old::{Channel, Id, Output, Result};

#[derive(Default)]
pub struct Block {
    pub size: u64,
    sizes: HashMap<Token, u64>,
    /// With their datasets, while they are few enough to be each other's candidates.
    members: Vec<(Token, Id)>,
}

impl Block {
    pub fn clear(&mut self) {
        self.size = 0;
        self.members.clear();
        // A table that has grown would be slow to clear for each of the many small blocks.
        if self.sizes.capacity() > LARGEST_BLOCK { self.sizes = HashMap::default() } else { self.sizes.clear() }
    }

    pub fn add(&mut self, dataset: Token, node: Id) {
        self.size += 1;
        *self.sizes.entry(dataset).or_default() += 1;
        if self.members.len() < LARGEST_BLOCK {
            self.members.push((dataset, node));
        }
    }

    pub fn spans_datasets(&self) -> bool {
        self.sizes.len() > 1
    }

    pub fn rarity(&self) -> f32 {
        values::rarity(self.size, self.sizes.values().copied().max().unwrap_or(1))
    }

    /// Tells each member of those of the other datasets, unless there are too many.
    pub fn introduce(&mut self, channel: Channel, out: &mut Output<'_>) -> Result<()> {
        if self.size > LARGEST_BLOCK as u64 || !self.spans_datasets() {
            return Ok(());
        }
        let weight = self.rarity().to_bits();
        self.members.sort_unstable();
        self.members.dedup();
        let datasets = Vec::from_iter(self.members.chunk_by(|a, b| a.0 == b.0));
        let mut spelled =
            Vec::from_iter(datasets.iter().map(|same| hits::holders(same[0].0, same.iter().map(|member| member.1))));
        for (place, same) in datasets.iter().enumerate() {
            let own = std::mem::take(&mut spelled[place]);
            let others = &spelled.concat();
            spelled[place] = own;
            same.iter().try_for_each(|&(_, node)| out.emit_to(channel, &Note::Hits { node, weight, others }))?;
        }
        Ok(())
    }
}
