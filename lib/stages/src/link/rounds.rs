//! The rounds in which links are accepted, and what passes between vertices in them.
//!
//! Two sets that merge must tell their candidates before they move, and can name their neighbours only after those have
//! moved. So a round has five [`Phase`]s, each a job.

use quadmill_streaming::old::{Channel, Id, Output, Result, record};
use serde::{Deserialize, Serialize};

use super::model::Model;
use super::vertex::{Choice, Judge};
use super::{Link, Scoring};

/// The datasets that the job `link-round` writes.
pub const OUTPUTS: &[&str] = &["state", "links", "choices"];
/// [`Message`]s for the next phase.
pub const STATE: Channel = Channel(0);
/// [`Link`]s.
pub const LINKS: Channel = Channel(1);
/// [`Ranked`] choices, where a cutoff is needed.
pub const CHOICES: Channel = Channel(2);

/// The side file with the weakest [`Choice`] to accept, packed.
pub const CUTOFF: &str = "cutoff";
/// Counts the pairs that were accepted, or dropped at the last moment.
pub const DECIDED: &str = "decided";
/// Counts the rounds of a task that runs them all.
pub const ROUNDS: &str = "rounds";
/// Counts whether that task stopped at `max_rounds` with pairs left.
pub const CUT_SHORT: &str = "cut-short";

/// With `auto`, the first rounds take only the surest pairs, so that their context can correct the others.
const BARS: [f32; 8] = [0.99, 0.97, 0.93, 0.87, 0.8, 0.7, 0.6, 0.0];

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

/// The settings of the rounds, and how far they are.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Schedule {
    pub scoring: Scoring,
    pub accept: Accept,
    pub min_score: f64,
    pub max_rounds: u32,
    /// From 1.
    pub round: u32,
    pub phase: Phase,
    /// The place of the round's bar.
    pub level: usize,
}

impl Default for Schedule {
    fn default() -> Self {
        let (scoring, phase) = Default::default();
        Self {
            scoring,
            accept: Accept::Rule(AcceptRule::All),
            min_score: 0.0,
            max_rounds: 15,
            round: 1,
            phase,
            level: 0,
        }
    }
}

impl Schedule {
    /// How its vertices score.
    pub fn judge<'a>(&self, model: &'a Model) -> Judge<'a> {
        let own = if self.scoring == Scoring::Auto { 0.5 } else { 0.0 };
        Judge { scoring: self.scoring, model, floor: if self.min_score > 0.0 { self.min_score as f32 } else { own } }
    }

    /// Whether each pair can tell alone if it is accepted.
    pub fn accepts_all(&self) -> bool {
        self.accept == Accept::Rule(AcceptRule::All)
    }

    fn bars(&self) -> &'static [f32] {
        if self.scoring == Scoring::Auto && self.accepts_all() { &BARS } else { &[0.0] }
    }

    /// The first level at which a score would pass.
    pub fn level_of(&self, score: f32) -> usize {
        self.bars().iter().position(|&bar| score >= bar).unwrap_or_default()
    }

    /// The counter of the offers of each level.
    pub fn level_counters(&self) -> impl Iterator<Item = String> + use<> {
        (0..self.bars().len()).map(|level| format!("offers.{level}"))
    }

    /// Lowers the bar until the best offer passes, and so far that the last rounds have none.
    pub fn lower_to(&mut self, level: usize) {
        let rounds_left = (self.max_rounds.saturating_sub(self.round) / 2) as usize;
        self.level = self.level.max(level).max((self.bars().len() - 1).saturating_sub(2 * rounds_left));
    }

    /// Whether a score passes this round's bar.
    pub fn passes(&self, score: f32) -> bool {
        self.level_of(score) <= self.level
    }

    /// Goes on to the next round. Gives false if this one decided nothing at the lowest bar.
    pub fn advance(&mut self, decided: u64) -> bool {
        let is_lowest = self.level + 1 == self.bars().len();
        (self.round, self.level) = (self.round + 1, self.level + usize::from(!is_lowest));
        decided > 0 || !is_lowest
    }

    /// Whether the `place`th best pair from 0 is among those to accept, given the best.
    pub fn takes(&self, place: u64, choice: &Choice, best: &Choice) -> bool {
        match self.accept {
            Accept::Rule(AcceptRule::All) => true,
            Accept::Rule(AcceptRule::Top) => choice.score == best.score,
            Accept::Best(count) => place < count,
        }
    }

    /// Writes a link of this round.
    pub fn write_link(&self, [a, b]: [&str; 2], score: f32, out: &mut Output<'_>) -> Result<()> {
        let (score, round) = (format!("{score:.12}"), self.round);
        out.emit_to(LINKS, &Link { a: a.min(b).as_bytes(), b: a.max(b).as_bytes(), score: score.as_bytes(), round })
    }
}

record! {
    /// A vertex, or something for it. All but the identifiers are packed. It is sorted on three fields.
    pub enum Message<'a> by to: Id {
        /// A [`Vertex`](super::vertex::Vertex) at its address, or one that has moved there.
        Vertex = b'a' { id: Id, is_resting: bool, vertex: &'a [u8] },
        /// [`Evidence`](super::vertex::Evidence).
        Evidence = b'b' { other: Id, evidence: &'a [u8] },
        /// The bits of the score that another gives it.
        Score = b'c' { from: Id, score: u32 },
        /// An [`Offer`](super::vertex::Offer).
        Offer = b'd' { from: Id, offer: &'a [u8] },
        /// A [`Renaming`](super::vertex::Renaming).
        Renaming = b'e' { old: Id, renaming: &'a [u8] },
    }
}

record! {
    /// A packed [`Choice`] on its way to the one reducer that finds the cutoff. `weakness` sorts the best first.
    pub struct Ranked<'a> { all: bool, weakness: &'a [u8], choice: &'a [u8] }
}

/// The text by which a choice sorts before all weaker ones.
pub fn weakness(choice: &Choice) -> String {
    let pair = choice.pair.map(|id| String::from_iter(id.spelling().map(|digit| format!("{:02x}", !digit))));
    format!("{:08x}{}", !choice.score, pair.concat())
}
