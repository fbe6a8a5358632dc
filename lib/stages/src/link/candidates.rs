//! Choosing an entity's candidates by the features that others share with it.

use std::cmp::Reverse;

use foldhash::HashMap;
use itertools::Itertools;
use quadmill_streaming::{Error, Id, Result};

use super::profile::EntityProfile;
use super::{Token, weights};

const UNIT: f32 = 1000.0;
const MOST_OF_ONE_DATASET: usize = 10;
const MOST_CHOSEN: usize = 24;
/// Among thousands of datasets, dozens have an entity that shares a word by chance. Only this many count regardless.
const BEST_DATASETS: usize = 3;
const TOKEN_DIGITS: usize = 8;

/// Spells the entities of one dataset that have a feature. Those of several datasets may follow one another.
pub fn holders(home: Token, nodes: impl Iterator<Item = Id>) -> Vec<u8> {
    format!("{home:0TOKEN_DIGITS$x}").bytes().chain(nodes.flat_map(Id::spelling)).chain([b',']).collect()
}

fn parse_holders(text: &[u8]) -> Option<(Token, impl Iterator<Item = Id>)> {
    let (home, nodes) = text.split_at_checked(TOKEN_DIGITS)?;
    Some((Token::from_str_radix(str::from_utf8(home).ok()?, 16).ok()?, Id::parse_all(nodes)))
}

/// An entity that shares features with the one that chooses. Those that share most sort first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rival {
    units: Reverse<u32>,
    id: Id,
    home: Token,
}

impl Rival {
    fn shared(&self) -> f32 {
        self.units.0 as f32 / UNIT
    }
}

/// The summed rarity of the features that others share with one entity.
#[derive(Default)]
pub struct SharedFeatures {
    sums: HashMap<(Token, Id), u32>,
    /// Of the features that anyone shares.
    total: f32,
}

impl SharedFeatures {
    /// Adds a feature of `own` with its [`holders`].
    pub fn add(&mut self, own: Id, weight: f32, holders: &[u8]) -> Result<()> {
        self.total += weight;
        for of_dataset in holders.split(|&byte| byte == b',').filter(|text| !text.is_empty()) {
            let (home, nodes) = parse_holders(of_dataset).ok_or_else(|| Error::record("holders", holders))?;
            for other in nodes.filter(|&other| other != own) {
                *self.sums.entry((home, other)).or_default() += (weight * UNIT) as u32;
            }
        }
        Ok(())
    }

    /// Chooses the profile's candidates and favourites.
    pub fn choose(self, profile: &mut EntityProfile) {
        let rivals = self.sums.into_iter().map(|((home, id), units)| Rival { units: Reverse(units), id, home });
        let mut rivals = rivals.collect_vec();
        rivals.sort_unstable_by_key(|&rival| (rival.home, rival));
        let datasets = rivals.chunk_by(|a, b| a.home == b.home).sorted_by_key(|rivals| rivals[0].units);

        let mut chosen = Vec::new();
        for (rank, rivals) in datasets.enumerate() {
            let (best, second) = (rivals[0].shared(), rivals.get(1).map_or(0.0, Rival::shared));
            if rank >= BEST_DATASETS && best < weights::LEAST_SHARE_OF_BEST * self.total {
                break;
            }
            let has_favourite = best >= weights::FAVOURITE_LEAD * second && best >= 1.0;
            let least = (weights::LEAST_SHARE_OF_BEST * best).max(weights::LEAST_SHARED);
            let near = rivals.iter().take(MOST_OF_ONE_DATASET).take_while(|rival| rival.shared() >= least);
            chosen.extend(near.enumerate().map(|(place, rival)| (rival.units, rival.id, has_favourite && place == 0)));
        }
        chosen.sort_unstable();
        chosen.truncate(MOST_CHOSEN);
        profile.favourites = chosen.iter().filter_map(|&(_, id, is_favourite)| is_favourite.then_some(id)).collect();
        profile.chosen = chosen.iter().map(|&(_, id, _)| id).collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_many_datasets_the_best_count_and_all_that_share_much() {
        let node = |number: Token| Id::of(&number.to_le_bytes());
        let chosen = |copies: Token| {
            let (mut shared, mut profile) = (SharedFeatures::default(), EntityProfile::default());
            for feature in 0..20 {
                let homes = (0..copies).chain([100 + feature]);
                let others: Vec<u8> = homes.flat_map(|home| holders(home, [node(home)].into_iter())).collect();
                shared.add(node(999), 0.5, &others).unwrap();
            }
            shared.choose(&mut profile);
            profile.chosen
        };
        assert_eq!(chosen(0).len(), BEST_DATASETS);
        let mut copies = Vec::from_iter((0..8).map(node));
        copies.sort();
        assert_eq!(chosen(8), copies);
    }
}
