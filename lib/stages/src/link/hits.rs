//! Choosing an entity's candidates by the features that others share with it.

use std::cmp::Reverse;

use foldhash::HashMap;
use quadmill_streaming::old::{Error, Id, Result};

use super::profile::Profile;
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

/// The summed rarity of the features that others share with one entity.
#[derive(Default)]
pub struct Hits {
    sums: HashMap<(Token, Id), u32>,
    /// Of the features that anyone shares.
    total: f32,
}

impl Hits {
    /// Adds a feature of `own` with its [`holders`].
    pub fn add(&mut self, own: Id, weight: f32, holders: &[u8]) -> Result<()> {
        self.total += weight;
        for same in holders.split(|&byte| byte == b',').filter(|same| !same.is_empty()) {
            let (home, nodes) = same
                .split_at_checked(TOKEN_DIGITS)
                .and_then(|(home, nodes)| Some((Token::from_str_radix(str::from_utf8(home).ok()?, 16).ok()?, nodes)))
                .ok_or_else(|| Error::record("holders", holders))?;
            for other in Id::parse_all(nodes).filter(|&other| other != own) {
                *self.sums.entry((home, other)).or_default() += (weight * UNIT) as u32;
            }
        }
        Ok(())
    }

    /// Chooses the profile's candidates and favourites.
    pub fn choose(self, profile: &mut Profile) {
        let mut hits: Vec<_> = self.sums.into_iter().map(|((home, other), sum)| (home, Reverse(sum), other)).collect();
        hits.sort_unstable();
        let mut datasets: Vec<_> = hits.chunk_by(|a, b| a.0 == b.0).collect();
        datasets.sort_by_key(|rivals| rivals[0].1);
        let mut chosen = Vec::new();
        for (rank, rivals) in datasets.into_iter().enumerate() {
            let sum = |place: usize| rivals.get(place).map_or(0.0, |rival| rival.1.0 as f32 / UNIT);
            if rank >= BEST_DATASETS && sum(0) < weights::LEAST_SHARE_OF_BEST * self.total {
                break;
            }
            let is_near =
                |&place: &usize| sum(place) >= (weights::LEAST_SHARE_OF_BEST * sum(0)).max(weights::LEAST_HITS);
            let is_favourite = |place| place == 0 && sum(0) >= weights::FAVOURITE_LEAD * sum(1) && sum(0) >= 1.0;
            let places = (0..rivals.len().min(MOST_OF_ONE_DATASET)).take_while(is_near);
            chosen.extend(places.map(|place| (rivals[place].1, rivals[place].2, is_favourite(place))));
        }
        chosen.sort_unstable();
        chosen.truncate(MOST_CHOSEN);
        profile.favourites = chosen.iter().filter(|hit| hit.2).map(|hit| hit.1).collect();
        profile.chosen = chosen.iter().map(|hit| hit.1).collect();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_many_datasets_the_best_count_and_all_that_share_much() {
        let node = |number: Token| Id::of(&number.to_le_bytes());
        let chosen = |copies: Token| {
            let (mut hits, mut profile) = (Hits::default(), Profile::default());
            for feature in 0..20 {
                let homes = (0..copies).chain([100 + feature]);
                let others: Vec<u8> = homes.flat_map(|home| holders(home, [node(home)].into_iter())).collect();
                hits.add(node(999), 0.5, &others).unwrap();
            }
            hits.choose(&mut profile);
            profile.chosen
        };
        assert_eq!(chosen(0).len(), BEST_DATASETS);
        let mut copies = Vec::from_iter((0..8).map(node));
        copies.sort();
        assert_eq!(chosen(8), copies);
    }
}
