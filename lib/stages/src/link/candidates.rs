//! Choosing an entity's candidates by the blocking keys that others share with it.

use std::cmp::Reverse;
use std::sync::Arc;

use foldhash::HashMap;
use itertools::Itertools;
use quadmill_streaming::{Footprint, Id, IdMap, Result, Table};
use serde::{Deserialize, Serialize};

use super::Token;
use super::blocking::FULL_IMPORTANCE;
use super::records::SmallBlock;
use super::weights::MOST_OF_ONE_DATASET;

const UNIT: f32 = 1000.0;
const MOST_CHOSEN: usize = 24;
/// The best candidate of a dataset and two rivals are chosen, however little those share.
const FEWEST_OF_ONE_DATASET: usize = 3;
/// A further candidate shares this much of what the best one does, and a further dataset this much of all.
const LEAST_SHARE: f32 = 0.3;
/// The best of a dataset shares at least this much, by rarity.
const LEAST_SHARED: f32 = 0.45;
/// With more, the crawl is taken for a part of the web.
const FEW_DATASETS: usize = 8;
const USUAL_HOLDERS: usize = 400;

/// An entity that has a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct BlockMember {
    /// Its dataset.
    pub home: Token,
    /// Its identifier.
    pub node: Id,
    /// What the key means to it.
    pub importance: u8,
}

/// The members of all small blocks. Without it, each member of a block is sent all the others.
pub struct BlockTable {
    /// Where those of each block start, and how many they are.
    spans: IdMap<(usize, usize)>,
    members: Vec<BlockMember>,
}

impl Footprint for BlockTable {
    fn memory(lines: u64, bytes: u64) -> u64 {
        IdMap::<(usize, usize)>::memory(lines, 0) + bytes * 9 / 8
    }
}

impl BlockTable {
    /// Loads them.
    pub fn load(blocks: &Table<SmallBlock<'static>, Self>) -> Result<Arc<Self>> {
        blocks.shared(|| {
            let mut members = Vec::new();
            let spans = IdMap::build(blocks.capacity(), |insert| {
                blocks.for_each(|block| {
                    let start = members.len();
                    members.append(&mut block.members.get()?);
                    insert(block.block, (start, members.len()));
                    Ok(())
                })
            })?;
            Ok(Self { spans, members })
        })
    }

    /// Those of a block.
    #[inline]
    pub fn members(&self, block: Id) -> Option<&[BlockMember]> {
        self.spans.get(block).map(|(start, end)| &self.members[start..end])
    }
}

/// An entity that shares keys with the one that chooses. Those that share most sort first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Holder {
    units: Reverse<u32>,
    /// Equal holders are chosen at random, so that a large cluster of duplicates does not all choose the same few.
    lot: u64,
    id: Id,
    home: Token,
}

impl Holder {
    fn shared(&self) -> f32 {
        shared(self.units.0)
    }
}

fn shared(units: u32) -> f32 {
    units as f32 / UNIT
}

/// The summed rarity of the keys that others share with one entity.
#[derive(Default)]
pub struct SharedKeys {
    sums: HashMap<(Token, Id), u32>,
    /// Of the keys that anyone shares.
    total: f32,
}

impl SharedKeys {
    /// Adds a key of this rarity and of this importance to an entity, with the others that have it.
    pub fn add(&mut self, rarity: f32, importance: u32, others: impl Iterator<Item = BlockMember>) {
        let weight = |importance: u32| rarity * importance as f32 / FULL_IMPORTANCE as f32;
        self.total += weight(importance);
        for BlockMember { home, node, importance: theirs } in others {
            *self.sums.entry((home, node)).or_default() += (weight(importance.min(theirs.into())) * UNIT) as u32;
        }
    }

    /// The candidates of `own`. The next key is of another entity.
    pub fn choose(&mut self, own: Id) -> Vec<Id> {
        let total = std::mem::take(&mut self.total);
        // Among thousands of datasets, dozens have an entity that shares a word by chance. Among few, the best is worth a
        // look however little it shares.
        let first_homes = self.sums.keys().map(|&(home, _)| home).unique().take(FEW_DATASETS + 1);
        let best_of_all = (first_homes.count() <= FEW_DATASETS).then(|| self.sums.values().copied().max()).flatten();
        let least = LEAST_SHARE * total;
        let least = best_of_all.map_or(least, |units| shared(units).min(least)).max(LEAST_SHARED);
        // Most datasets have no holder that is good enough, and need no sorting.
        let homes = self.sums.iter().filter(|(_, units)| shared(**units) >= least).map(|(&(home, _), _)| home);
        let homes = Vec::from_iter(homes.sorted_unstable().dedup());
        let wanted = self.sums.drain().filter(|((home, _), _)| homes.binary_search(home).is_ok());
        let holder = |((home, id), units)| Holder { units: Reverse(units), lot: super::lot(own, id), id, home };
        let mut holders = Vec::from_iter(wanted.map(holder));
        // A table that has grown would be slow to go through for each of the many entities that share little.
        self.sums.shrink_to(USUAL_HOLDERS);
        holders.sort_unstable_by_key(|&holder| (holder.home, holder));
        let datasets = holders.chunk_by(|a, b| a.home == b.home).sorted_by_key(|holders| holders[0]);
        let mut chosen = Vec::new();
        for holders in datasets {
            let best = holders[0].shared();
            if chosen.len() >= MOST_CHOSEN {
                break;
            }
            let near = holders.iter().take(MOST_OF_ONE_DATASET).take_while(|it| it.shared() >= LEAST_SHARE * best);
            chosen.extend(holders.iter().take(near.count().max(FEWEST_OF_ONE_DATASET)).map(|holder| holder.id));
        }
        chosen
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_many_datasets_only_those_count_that_share_much() {
        let node = |number: Token| Id::of(&number.to_le_bytes());
        let chosen = |copies: Token| {
            let mut shared = SharedKeys::default();
            for key in 0..20 {
                let member = |home| BlockMember { home, node: node(home), importance: FULL_IMPORTANCE as u8 };
                shared.add(0.5, FULL_IMPORTANCE, (0..copies).chain([100 + key]).map(member));
            }
            shared.choose(node(999)).into_iter().sorted().collect_vec()
        };
        assert_eq!(chosen(0), []);
        assert_eq!(chosen(1), [node(0)]);
        assert_eq!(chosen(8), (0..8).map(node).sorted().collect_vec());
    }
}
