//! The entities that share a blocking key.

use foldhash::HashMap;
use quadmill_stages::link::blocking::LARGEST_BLOCK;
use quadmill_stages::link::candidates::BlockMember;
use quadmill_stages::link::datasets::WithDuplicates;
use quadmill_stages::link::records::SmallBlock;
use quadmill_stages::link::{Scoring, Token, values};
use quadmill_streaming::{Id, Packed, Result, Writer};

#[derive(Default)]
pub struct Block {
    pub size: u64,
    sizes: HashMap<Token, u64>,
    /// While they are few enough to be each other's candidates.
    members: Vec<BlockMember>,
}

impl Block {
    pub fn clear(&mut self) {
        self.size = 0;
        self.members.clear();
        // A table that has grown would be slow to clear for each of the many small blocks.
        if self.sizes.capacity() > LARGEST_BLOCK { self.sizes = HashMap::default() } else { self.sizes.clear() }
    }

    pub fn add(&mut self, dataset: Token, node: Id, importance: u32) {
        self.size += 1;
        *self.sizes.entry(dataset).or_default() += 1;
        if self.members.len() < LARGEST_BLOCK {
            self.members.push(BlockMember { home: dataset, node, importance: importance as u8 });
        }
    }

    /// How many members each dataset has.
    pub fn sizes(&self) -> impl Iterator<Item = (Token, u64)> {
        self.sizes.iter().map(|(&dataset, &size)| (dataset, size))
    }

    /// Whether two of its members may be linked.
    pub fn has_pairs(&self, duplicates: &WithDuplicates) -> bool {
        self.sizes.len() > 1 || (self.size > 1 && self.sizes.keys().any(|&dataset| duplicates.has(dataset)))
    }

    /// How common its key is. For `auto`, a dataset with duplicates counts as two, so that a pair within it is as rare
    /// as one between two others.
    pub fn frequency(&self, scoring: Scoring, duplicates: &WithDuplicates) -> u32 {
        if scoring == Scoring::Linda {
            return self.size.try_into().unwrap_or(u32::MAX);
        }
        let sizes = self.sizes().map(|(dataset, size)| if duplicates.has(dataset) { size.div_ceil(2) } else { size });
        values::frequency(self.size, sizes.max().unwrap_or(1))
    }

    /// Lists its members under the identifier `block`, unless there are too many or none may be linked.
    pub fn list(&mut self, block: Id, duplicates: &WithDuplicates, blocks: &mut Writer<SmallBlock>) -> Result<()> {
        if self.size > LARGEST_BLOCK as u64 || !self.has_pairs(duplicates) {
            return Ok(());
        }
        let frequency = self.frequency(Scoring::Auto, duplicates);
        self.members.sort_unstable();
        self.members.dedup();
        blocks.push(&SmallBlock { block, frequency, members: Packed::of(&self.members)?.field() })
    }
}
