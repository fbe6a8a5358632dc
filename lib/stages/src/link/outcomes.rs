//! What a run keeps of its candidates, so that it can say why two entities were linked or not.

use itertools::Itertools;
use quadmill_streaming::{Id, Packed, Result, Writer, records};
use serde::{Deserialize, Serialize};

use super::features::Features;
use super::model::TokenPair;

/// What became of a pair. The first is the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Status {
    /// It is in `links`.
    Linked,
    /// It is the best that one of its sides has left, and so in `near-links`.
    Near,
    /// It is neither.
    Refused,
}

impl Status {
    /// As [`PairScore`] spells it.
    pub fn name(self) -> &'static str {
        ["linked", "near", "refused"][self as usize]
    }
}

/// A pair as one of its sides last saw it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Outcome {
    pub own: Id,
    pub other: Id,
    /// That of `own`.
    pub term: String,
    pub homes: TokenPair,
    pub status: Status,
    pub score: f32,
    /// What the neighbours added to the log-odds.
    pub of_context: f32,
    /// How many were shared.
    pub shared: u32,
}

impl Outcome {
    /// Sends it to meet the other side's.
    pub fn write(&self, outcomes: &mut Writer<'_, PairOutcome<'static>>) -> Result<()> {
        let pair = super::pair_id(self.own, self.other);
        outcomes.push(&PairOutcome { pair, own: self.own, outcome: Packed::of(self)?.field() })
    }
}

records! {
    /// An outcome under the identifier of its pair.
    pub struct PairOutcome<'a> { #[group] pair: Id, #[sort] own: Id, outcome: Packed<'a, Outcome> }

    /// A line of `near-links`.
    pub struct NearLink<'a> { a: &'a [u8], b: &'a [u8], score: &'a [u8] }

    /// A line of `link-scores`: two sets when they were linked, or when the rounds ended. Each goes by the identifier
    /// of the member that links name. A score too low for `near-links` is 0.
    pub struct PairScore<'a> {
        a: Id, b: Id, status: &'a [u8], score: f32, of_context: f32, shared_neighbours: u32,
        first_dataset: &'a [u8], second_dataset: &'a [u8],
    }

    /// A line of `link-comparisons`: two entities whose values were compared. Its log-odds are the sum of the last
    /// three. `values` and `log_odds` are [`hundredths`], one for each feature; with `linda` they are empty.
    pub struct ComparedPair<'a> { a: Id, b: Id, values: &'a [u8], log_odds: &'a [u8], prior: f32, of_kinds: f32 }
}

/// Numbers as whole hundredths, with commas between them.
pub fn hundredths(numbers: &Features) -> Vec<u8> {
    let (mut text, mut digits) = (Vec::new(), itoa::Buffer::new());
    for number in numbers.0 {
        text.extend_from_slice(digits.format((number * 100.0).round() as i32).as_bytes());
        text.push(b',');
    }
    text.pop();
    text
}

/// Reads [`hundredths`].
pub fn parse_hundredths(text: &[u8]) -> Option<Features> {
    let number = |digits: &str| Some(digits.parse::<i32>().ok()? as f32 / 100.0);
    str::from_utf8(text).ok()?.split(',').map_while(number).collect_array().map(Features)
}
