//! The entities that share a feature.

use foldhash::HashMap;
use quadmill_stages::link::profile::LARGEST_BLOCK;
use quadmill_stages::link::records::CandidateEvidence;
use quadmill_stages::link::{Token, candidates, values};
use quadmill_streaming::{Id, Result, Writer};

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
    pub fn introduce(&mut self, notes: &mut Writer<CandidateEvidence>) -> Result<()> {
        if self.size > LARGEST_BLOCK as u64 || !self.spans_datasets() {
            return Ok(());
        }
        let weight = self.rarity();
        self.members.sort_unstable();
        self.members.dedup();
        let datasets = Vec::from_iter(self.members.chunk_by(|a, b| a.0 == b.0));
        let spell = |members: &&[(Token, Id)]| candidates::holders(members[0].0, members.iter().map(|it| it.1));
        let mut holders = Vec::from_iter(datasets.iter().map(spell));
        for (place, members) in datasets.iter().enumerate() {
            let own = std::mem::take(&mut holders[place]);
            let others = &holders.concat();
            holders[place] = own;
            members
                .iter()
                .try_for_each(|&(_, node)| notes.push(&CandidateEvidence::Holders { node, weight, others }))?;
        }
        Ok(())
    }
}
