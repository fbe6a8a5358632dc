//! What the accepted links show of their datasets: which relations correspond, and how often texts fail.
//!
//! The rounds count it as they go, so that sure links teach how to read the neighbours of doubtful ones.

use foldhash::HashMap;
use quadmill_streaming::{Footprint, Id, Packed, Result, Table, Writer, records};
use serde::{Deserialize, Serialize};

use super::model::{Model, TokenPair};
use super::profile::DirectedPredicate;
use super::weights;

/// Something that is counted for two datasets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Event {
    /// Two entities with texts in one script are linked.
    Link,
    /// And their neighbours decided it, against their texts.
    UnlikeTexts,
    /// This relation leads from this side of a link to a neighbour that the other side has too.
    Edge(u8, DirectedPredicate),
    /// These relations lead from the two sides of a link to one neighbour.
    SharedEdge(TokenPair),
}

records! {
    /// An event has happened so often. The key stands for `what`.
    pub struct Tally<'a> { #[group] key: Id, what: Packed<'a, (TokenPair, Event)>, count: u64 }
}

impl Event {
    /// Writes that it has happened once to two datasets.
    pub fn write(self, homes: TokenPair, tallies: &mut Writer<'_, Tally<'static>>) -> Result<()> {
        let what = Packed::of(&(homes, self))?;
        tallies.push(&Tally { key: Id::of(what.field().bytes()), what: what.field(), count: 1 })
    }
}

/// The counts of all events.
#[derive(Clone, Default)]
pub struct Tallies(HashMap<(TokenPair, Event), u64>);

impl Footprint for Tallies {
    fn memory(lines: u64, _: u64) -> u64 {
        80 * lines
    }
}

impl Tallies {
    /// Reads a table.
    pub fn load(table: &Table<Tally<'static>, Self>) -> Result<Self> {
        let mut tallies = Self::default();
        table.for_each(|tally| tally.what.get().map(|(homes, event)| tallies.add(homes, event, tally.count)))?;
        Ok(tallies)
    }

    /// Counts an event.
    pub fn add(&mut self, homes: TokenPair, event: Event, count: u64) {
        *self.0.entry((homes, event)).or_default() += count;
    }

    fn count(&self, homes: TokenPair, event: Event) -> f32 {
        self.0.get(&(homes, event)).map_or(0.0, |&count| count as f32)
    }

    /// How likely two relations are to lead from the sides of a link to the same neighbour.
    pub fn alignment(&self, homes: TokenPair, relations: TokenPair, model: &Model) -> f32 {
        let [a, b] = [0, 1].map(|side| self.count(homes, Event::Edge(side as u8, relations[side])));
        // The rarer may be a special case of the other. If that is unseen, the other's being taken still counts.
        let trials = a.min(b).max(weights::UNSEEN_SHARE * a.max(b));
        let guessed = weights::GUESS_WEIGHT * model.guess_alignment(relations);
        ((self.count(homes, Event::SharedEdge(relations)) + guessed) / (trials + weights::GUESS_WEIGHT)).min(1.0)
    }

    /// How far the links have raised the log-odds of having a partner, over what the values alone showed.
    pub fn growth(&self, homes: TokenPair, model: &Model) -> f32 {
        let by_values = model.correspondence(homes).map_or(0.0, |learned| learned.matches.all);
        let log_odds = |matches| model.population(homes).overlap_log_odds(matches);
        log_odds(self.count(homes, Event::Link).max(by_values)) - log_odds(by_values)
    }

    /// The share of what neighbours say that does not count yet. Things that are only near each other, such as a
    /// university and its department, share neighbours too. Between two datasets with few matches, most that do are such.
    pub fn doubt_in_neighbours(&self, homes: TokenPair, model: &Model) -> f32 {
        let by_values = model.correspondence(homes).map_or(0.0, |learned| learned.matches.all);
        let matches = self.count(homes, Event::Link).max(by_values);
        let unproven = weights::PROVING_MATCHES / (matches + weights::PROVING_MATCHES);
        weights::DOUBT_IN_NEIGHBOURS * unproven * (1.0 - model.population(homes).benefit())
    }

    /// The log-odds of a pair whose values say nothing for it, before its neighbours count. If like texts are expected, that
    /// depends on how often the texts of matches are unlike, as they are in two languages.
    pub fn without_values(&self, homes: TokenPair, expects_like_texts: bool, model: &Model) -> f32 {
        let (population, links) = (model.population(homes), self.count(homes, Event::Link));
        let matches = links.max(model.correspondence(homes).map_or(0.0, |learned| learned.matches.all));
        let unlike = weights::UNLIKE_TEXTS + self.count(homes, Event::UnlikeTexts) / (links + weights::GUESS_WEIGHT);
        let of_texts = if expects_like_texts { libm::logf(unlike.min(1.0)) } else { 0.0 };
        weights::CONTEXT_BIAS + population.overlap_log_odds(matches) + of_texts
    }
}
