//! Choosing an entity's candidates by the blocking keys that others share with it.

use std::cmp::Reverse;

use foldhash::HashMap;
use itertools::Itertools;
use quadmill_streaming::{Error, Id, Result};

use super::Token;
use super::blocking::FULL_IMPORTANCE;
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
const TOKEN_DIGITS: usize = 8;

/// Spells the entities of one dataset that have a key, each with the key's importance to it. Those of several datasets
/// may follow one another.
pub fn holders(home: Token, nodes: impl Iterator<Item = (Id, u32)>) -> Vec<u8> {
    let mut text = format!("{home:0TOKEN_DIGITS$x}").into_bytes();
    for (node, importance) in nodes {
        text.extend_from_slice(&node.spelling());
        text.push(b'0' + importance as u8);
    }
    text.push(b',');
    text
}

fn parse_holders(text: &[u8]) -> Option<(Token, impl Iterator<Item = (Id, u32)>)> {
    let (home, nodes) = text.split_at_checked(TOKEN_DIGITS)?;
    let holder = |text: &[u8]| Some((Id::parse(&text[..Id::LEN])?, char::from(text[Id::LEN]).to_digit(10)?));
    Some((
        Token::from_str_radix(str::from_utf8(home).ok()?, 16).ok()?,
        nodes.chunks_exact(Id::LEN + 1).filter_map(holder),
    ))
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
        self.units.0 as f32 / UNIT
    }
}

/// The summed rarity of the keys that others share with one entity.
#[derive(Default)]
pub struct SharedKeys {
    sums: HashMap<(Token, Id), u32>,
    /// Of the keys that anyone shares.
    total: f32,
}

impl SharedKeys {
    /// Adds a key of this rarity and of this importance to `own`, with its [`holders`].
    pub fn add(&mut self, own: Id, rarity: f32, importance: u32, holders: &[u8]) -> Result<()> {
        let weight = |importance: u32| rarity * importance as f32 / FULL_IMPORTANCE as f32;
        self.total += weight(importance);
        for of_dataset in holders.split(|&byte| byte == b',').filter(|text| !text.is_empty()) {
            let (home, nodes) = parse_holders(of_dataset).ok_or_else(|| Error::record("holders", holders))?;
            for (other, theirs) in nodes.filter(|&(other, _)| other != own) {
                *self.sums.entry((home, other)).or_default() += (weight(importance.min(theirs)) * UNIT) as u32;
            }
        }
        Ok(())
    }

    /// The candidates of `own`.
    pub fn choose(self, own: Id) -> Vec<Id> {
        let holder = |((home, id), units)| Holder { units: Reverse(units), lot: super::lot(own, id), id, home };
        let mut holders = Vec::from_iter(self.sums.into_iter().map(holder));
        holders.sort_unstable_by_key(|&holder| (holder.home, holder));
        let datasets = holders.chunk_by(|a, b| a.home == b.home).sorted_by_key(|holders| holders[0]);

        // Among thousands of datasets, dozens have an entity that shares a word by chance. Among few, the best is worth a
        // look however little it shares.
        let least = LEAST_SHARE * self.total;
        let best_of_all = datasets.as_slice().first().filter(|_| datasets.len() <= FEW_DATASETS);
        let least = best_of_all.map_or(least, |holders| holders[0].shared().min(least)).max(LEAST_SHARED);
        let mut chosen = Vec::new();
        for holders in datasets {
            let best = holders[0].shared();
            if best < least || chosen.len() >= MOST_CHOSEN {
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
                let spell = |home| holders(home, [(node(home), FULL_IMPORTANCE)].into_iter());
                let others = Vec::from_iter((0..copies).chain([100 + key]).flat_map(spell));
                shared.add(node(999), 0.5, FULL_IMPORTANCE, &others).unwrap();
            }
            shared.choose(node(999)).into_iter().sorted().collect_vec()
        };
        assert_eq!(chosen(0), []);
        assert_eq!(chosen(1), [node(0)]);
        assert_eq!(chosen(8), (0..8).map(node).sorted().collect_vec());
    }
}
