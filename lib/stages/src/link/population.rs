//! How many entities two datasets have, and what share of them has a partner in the other.

use std::collections::BTreeMap;

use quadmill_streaming::Id;
use serde::{Deserialize, Serialize};

use super::Token;
use super::model::TokenPair;
use super::weights;

/// About how many entities of the smaller dataset are learned from.
pub const SAMPLE: u32 = 3000;

/// A dataset.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Census {
    /// Its domain, host, source or file.
    pub name: String,
    /// Its IRIs with a literal.
    pub entities: u32,
    /// Those that are not in Latin letters.
    pub foreign: u32,
    /// Those of each of its largest kinds.
    pub kinds: BTreeMap<Token, u32>,
    /// Whether the user allows it duplicates.
    pub has_duplicates: bool,
}

/// Whether so many repeated entities among all are worth a hint at `link.duplicates`.
pub fn seems_repetitive(repeated: f32, all: f32) -> bool {
    repeated >= 20.0 && repeated >= 0.2 * all
}

/// How many matches two datasets have, in all and by the kinds of their entities.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Matches {
    /// In all.
    pub all: f32,
    single: [BTreeMap<Token, f32>; 2],
    together: BTreeMap<TokenPair, f32>,
}

impl Matches {
    /// Counts so many between two kinds.
    pub fn add(&mut self, kinds: TokenPair, count: f32) {
        self.all += count;
        // Less says next to nothing.
        if count > 0.01 {
            self.single.iter_mut().zip(kinds).for_each(|(counts, kind)| *counts.entry(kind).or_default() += count);
            *self.together.entry(kinds).or_default() += count;
        }
    }

    fn of_kind(&self, side: usize, kind: Token) -> f32 {
        self.single[side].get(&kind).copied().unwrap_or(0.0)
    }

    /// The log-odds against two kinds that matches join less often than chance would.
    pub fn against_kinds(&self, kinds: TokenPair) -> f32 {
        let ([a, b], together) = ([0, 1].map(|side| self.of_kind(side, kinds[side])), self.together.get(&kinds));
        // A kind whose matches are all with other kinds counts against it too.
        let expected = (a * b / self.all.max(1.0)).max(weights::UNSEEN_SHARE * a.max(b));
        libm::logf((together.unwrap_or(&0.0) + 1.0) / (expected + 1.0)).min(0.0)
    }
}

/// A pair must not be its own evidence that its datasets overlap.
fn others(matches: f32) -> f32 {
    (matches - 1.0).max(0.0)
}

/// Two datasets, or one with duplicates taken twice.
#[derive(Clone, Copy)]
pub struct Population<'a> {
    /// The two.
    pub sides: [&'a Census; 2],
    /// How many datasets the crawl has.
    pub datasets: usize,
}

impl Population<'_> {
    /// The side with fewer entities, from which the sample is drawn.
    pub fn smaller(&self) -> usize {
        usize::from(self.sides[1].entities < self.sides[0].entities)
    }

    /// Whether an entity of one of the two may have several partners.
    pub fn has_duplicates(&self) -> bool {
        self.sides.iter().any(|census| census.has_duplicates)
    }

    /// The share of its entities that are in the sample.
    pub fn sampled_share(&self) -> f32 {
        (SAMPLE as f32 / self.sides[self.smaller()].entities as f32).min(1.0)
    }

    /// Whether an entity of the smaller side is in the sample.
    pub fn samples(&self, entity: Id) -> bool {
        f64::from(entity.bits() as u32) <= f64::from(self.sampled_share()) * f64::from(u32::MAX)
    }

    /// The benefit of the doubt, from 0 to 1. Two datasets that are given alone are assumed to overlap, and two of a
    /// thousand are not.
    pub fn benefit(&self) -> f32 {
        2.0 / self.datasets.max(2) as f32
    }

    /// The share that so many matches are of so many trials.
    pub fn share(&self, matches: f32, trials: f32) -> f32 {
        (others(matches) + self.benefit()) / (trials + weights::GUESS_WEIGHT)
    }

    /// The log-odds that an entity has a partner, if so many matches are known. Values show that only for entities
    /// that the other dataset has in the same script.
    pub fn overlap_log_odds(&self, matches: f32) -> f32 {
        let fewer = |count: fn(&Census) -> u32| count(self.sides[0]).min(count(self.sides[1])) as f32;
        let share = self.share(matches, fewer(|it| it.foreign) + fewer(|it| it.entities - it.foreign));
        let share = share.clamp(weights::LEAST_OVERLAP, weights::MOST_NEIGHBOUR_OVERLAP);
        libm::logf(share / (1.0 - share))
    }

    /// The log-odds of a pair of these kinds before its values are looked at. If nearly all of them have a partner,
    /// then two that are left over need little to be each other's.
    pub fn prior_log_odds(&self, matches: &Matches, kinds: TokenPair) -> f32 {
        let shares = [0, 1].map(|side| {
            let (census, kind) = (self.sides[side], kinds[side]);
            let overall = self.share(matches.all, census.entities as f32);
            // A dataset may share its people with another, and none of its pages.
            let guess = weights::KIND_GUESS_WEIGHT / self.sampled_share();
            let of_kind =
                |&entities: &u32| (others(matches.of_kind(side, kind)) + guess * overall) / (entities as f32 + guess);
            census.kinds.get(&kind).map_or(overall, of_kind).min(weights::MOST_OVERLAP)
        });
        let (more, less) = (shares[0].max(shares[1]).max(weights::LEAST_OVERLAP), shares[0].min(shares[1]));
        libm::logf(more / (1.0 - more) / if self.has_duplicates() { 1.0 } else { 1.0 - less })
    }
}
