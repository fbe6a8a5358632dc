//! The rounds in which links are accepted.
//!
//! Two sets that merge must tell their candidates before they move, and can name their neighbours only after those have
//! moved. So a round has five [`Phase`]s, each a job.

use quadmill_streaming::{CounterKey, Result, Writer, counters};
use serde::{Deserialize, Serialize};

use super::queue::ScoredPair;
use super::{Algorithm, Link, Rules, Scoring, Settings};

/// The threshold of the first round.
pub const SUREST_THRESHOLD: f32 = 0.99;
/// With `auto`, the first rounds take only the surest pairs, so that their context can correct the others.
const THRESHOLDS: [f32; 8] = [SUREST_THRESHOLD, 0.97, 0.93, 0.87, 0.8, 0.7, 0.6, 0.0];

counters! {
    /// How many rounds were run, and whether they stopped at `max_rounds` with pairs left.
    pub struct RoundCounts { rounds, cut_short }
}

/// How many pairs a round accepts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected \"all\", \"top\" or a number")]
pub enum Accept {
    /// By a rule.
    Rule(AcceptRule),
    /// The best, up to this many.
    Best(u64),
}

/// See [`Accept`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum AcceptRule {
    /// Each that is the best of both its sets.
    All,
    /// Those with the highest score.
    Top,
}

impl Accept {
    /// The one under which each pair can tell alone if it is accepted.
    pub const ALL: Self = Self::Rule(AcceptRule::All);

    /// Whether the `place`th best pair from 0 is among those to accept, given the best.
    pub fn takes(self, place: u64, pair: &ScoredPair, best: &ScoredPair) -> bool {
        match self {
            Self::Rule(AcceptRule::All) => true,
            Self::Rule(AcceptRule::Top) => pair.score >= best.score,
            Self::Best(count) => place < count,
        }
    }
}

impl Default for Accept {
    fn default() -> Self {
        Self::ALL
    }
}

/// What the vertices do in one job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    /// Take new evidence, and tell the candidates their scores.
    #[default]
    Score,
    /// Make an offer to the best.
    Offer,
    /// Link if the offer is returned, and tell the candidates and neighbours.
    Accept,
    /// Take that news, and move to the new set.
    Rename,
    /// Merge, and send the neighbours their new context.
    Merge,
}

/// The score that a round asks for, as its place among the falling thresholds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Threshold(usize);

impl Threshold {
    /// That of the first round.
    pub const HIGHEST: Self = Self(0);
}

impl CounterKey for Threshold {
    fn all() -> impl IntoIterator<Item = Self> {
        (0..THRESHOLDS.len()).map(Self)
    }

    fn counter(self) -> impl AsRef<str> {
        format!("offers.{}", self.0)
    }
}

/// One round, with the rules by which it accepts links.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Round {
    /// From 1.
    pub number: u32,
    /// How many pairs it accepts.
    pub accept: Accept,
    /// How its vertices score.
    pub rules: Rules,
    /// Whether the tallies have changed since the round before.
    pub has_new_tallies: bool,
    threshold: Threshold,
    max_rounds: u32,
    /// The links so far, and when the tallies last changed.
    links: u64,
    tallied_links: u64,
}

impl Default for Round {
    fn default() -> Self {
        Self::first(&Settings::default())
    }
}

impl Round {
    /// The first under these settings.
    pub fn first(settings: &Settings) -> Self {
        let (accept, max_rounds) = match settings.algorithm {
            Algorithm::Bulk => (settings.accept, settings.max_rounds),
            Algorithm::Greedy => (Accept::Best(1), u32::MAX),
        };
        let (rules, threshold) = (Rules::of(settings), Threshold::HIGHEST);
        Self { number: 1, accept, rules, has_new_tallies: false, threshold, max_rounds, links: 0, tallied_links: 0 }
    }

    /// Whether `max_rounds` forbids it.
    pub fn is_past_limit(&self) -> bool {
        self.number > self.max_rounds
    }

    fn thresholds(&self) -> &'static [f32] {
        if self.rules.scoring == Scoring::Auto && self.accept == Accept::ALL { &THRESHOLDS } else { &[0.0] }
    }

    /// The highest threshold that a score passes.
    pub fn threshold_for(&self, score: f32) -> Threshold {
        Threshold(self.thresholds().iter().position(|&least| score >= least).unwrap_or_default())
    }

    /// Lowers the threshold to that of the best offer, and so far that the last rounds have none.
    pub fn lower_to(&mut self, best_offer: Threshold) {
        let steps_left = (self.max_rounds.saturating_sub(self.number) / 2 * 2) as usize;
        let in_time = (self.thresholds().len() - 1).saturating_sub(steps_left);
        self.threshold.0 = self.threshold.0.max(best_offer.0).max(in_time);
    }

    /// Whether a score passes its threshold.
    pub fn passes(&self, score: f32) -> bool {
        self.threshold_for(score).0 <= self.threshold.0
    }

    /// Becomes the round after one that made so many links. Gives false if this one decided nothing at the lowest threshold.
    pub fn advance(&mut self, decided: u64, links: u64) -> bool {
        let is_lowest = self.threshold.0 + 1 == self.thresholds().len();
        (self.number, self.links) = (self.number + 1, self.links + links);
        self.threshold.0 += usize::from(!is_lowest);
        // New tallies make all vertices score again, so they wait until there are a tenth more links.
        self.has_new_tallies = self.rules.scoring == Scoring::Auto && 10 * self.links > 11 * self.tallied_links;
        if self.has_new_tallies {
            self.tallied_links = self.links;
        }
        decided > 0 || !is_lowest
    }

    /// Writes a link of this round.
    pub fn write_link(&self, [a, b]: [&str; 2], score: f32, links: &mut Writer<'_, Link<'static>>) -> Result<()> {
        let (score, round) = (format!("{score:.12}"), self.number);
        links.push(&Link { a: a.min(b).as_bytes(), b: a.max(b).as_bytes(), score: score.as_bytes(), round })
    }
}
