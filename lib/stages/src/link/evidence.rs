//! What speaks for linking two sets, and the strength that it has.

use std::sync::Arc;

use quadmill_streaming::{Id, Packed, Result, Table};
use serde::{Deserialize, Serialize};

use super::context::Context;
use super::datasets::Datasets;
use super::model::{Model, ModelEntry, TokenPair, in_order};
use super::profile::{Traits, is_foreign};
use super::tallies::{Tallies, Tally};
use super::weights;
use super::{Rules, Scoring};

/// What all vertices score by.
#[derive(Clone, Copy)]
pub struct Scorer<'a> {
    /// What the user has set.
    pub rules: &'a Rules,
    /// What was learned before the rounds.
    pub model: &'a Model,
    /// And in them.
    pub tallies: &'a Tallies,
}

/// What a task keeps to make a [`Scorer`].
#[derive(Clone)]
pub struct OwnedScorer {
    rules: Rules,
    model: Arc<Model>,
    tallies: Arc<Tallies>,
}

impl OwnedScorer {
    /// Loads the tables that a job's tasks share.
    pub fn load(
        rules: Rules,
        model: &Table<Packed<'static, ModelEntry>, Model>,
        tallies: &Table<Tally<'static>, Tallies>,
    ) -> Result<Self> {
        Ok(Self { rules, model: Model::load(model)?, tallies: tallies.shared(|| Tallies::load(tallies))? })
    }

    /// The scorer.
    pub fn get(&self) -> Scorer<'_> {
        Scorer { rules: &self.rules, model: &self.model, tallies: &self.tallies }
    }
}

/// What one vertex knows of another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PairEvidence {
    /// The other vertex.
    pub other: Id,
    /// Its datasets.
    pub datasets: Datasets,
    /// How many entities it has.
    pub size: u32,
    /// Those of the two members that the score is from.
    pub homes: TokenPair,
    /// Whether a match would show like texts: one has any, and the two are not in different scripts.
    pub expects_like_texts: bool,
    /// What their classes say, in log-odds.
    pub kinds: f32,
    /// How many pairs of members were compared.
    pub compared: u32,
    /// What their values say, if any were.
    pub of_values: f32,
    /// What the overlap of their datasets adds to that.
    pub of_overlap: f32,
    /// Their neighbours.
    pub context: Context,
}

/// The log-odds of a pair before rivals count.
#[derive(Clone, Copy, Default)]
pub struct Strength {
    /// All of them.
    pub total: f32,
    /// The part that is due to neighbours.
    pub of_context: f32,
    /// Whether they rest on the chance that a match has unlike texts.
    pub is_against_texts: bool,
}

impl PairEvidence {
    /// No evidence yet, for the first of two entities on the second.
    pub fn new(traits: [&Traits; 2], other: Id, datasets: &Datasets, model: &Model) -> Self {
        Self {
            other,
            datasets: datasets.clone(),
            size: 1,
            homes: in_order(traits, traits.map(|it| it.home)),
            expects_like_texts: match traits.map(|it| it.has_text) {
                [true, true] => is_foreign(traits[0].kind) == is_foreign(traits[1].kind),
                [a, b] => a || b,
            },
            kinds: model.of_kinds(traits),
            compared: 0,
            of_values: 0.0,
            of_overlap: 0.0,
            context: Context::default(),
        }
    }

    /// Adds more of one round's evidence on the same vertex, in any order.
    pub fn absorb(&mut self, more: &Self) {
        self.take_best(more);
        self.context = self.context.plus(more.context);
    }

    /// Adds the evidence on another member of the same set, or from another member of this one.
    pub fn merge(&mut self, more: &Self, model: &Model) {
        let sum = |it: &Self| it.of_values * it.compared as f32;
        let (sum, compared) = (sum(self) + sum(more), self.compared + more.compared);
        let overlaps = [&*self, more].into_iter().filter(|it| it.compared > 0).map(|it| it.of_overlap);
        let of_overlap = overlaps.fold(f32::MIN, f32::max);
        self.take_best(more);
        // Both may have had their context from the same neighbours.
        self.context = self.context.or(more.context);
        if compared > 0 && self.is_between_duplicates(model) {
            // By its best pair alone, one doubtful record would chain two clusters together.
            (self.of_values, self.of_overlap, self.compared) = (sum / compared as f32, of_overlap, compared);
        }
    }

    /// The score before neighbours count.
    fn prior(&self) -> f32 {
        self.of_overlap + self.of_values
    }

    fn take_best(&mut self, more: &Self) {
        let rank = |it: &Self| (it.compared > 0, it.prior(), it.of_overlap, it.kinds, it.expects_like_texts, it.homes);
        if rank(more) > rank(self) {
            (self.compared, self.of_values, self.kinds) = (more.compared, more.of_values, more.kinds);
            (self.of_overlap, self.expects_like_texts, self.homes) =
                (more.of_overlap, more.expects_like_texts, more.homes);
        }
        self.datasets.extend(&more.datasets);
        self.size = self.size.max(more.size);
    }

    /// Whether one of the two may have several partners.
    pub fn is_between_duplicates(&self, model: &Model) -> bool {
        model.population(self.homes).has_duplicates()
    }

    /// Its strength for a vertex of `size` entities, of which `linked` neighbours are linked into the other's datasets.
    pub fn strength(&self, size: u32, linked: u32, scorer: Scorer<'_>) -> Strength {
        if scorer.rules.scoring == Scoring::Linda {
            let of_context = scorer.rules.alpha as f32 * self.context.weight();
            return Strength { total: self.prior() + of_context, of_context, is_against_texts: false };
        }
        let by_values = (self.compared > 0).then(|| self.prior() + self.of_missing_comparisons(size, scorer.model));
        let (mut base, mut is_against_texts) = (by_values.unwrap_or(f32::MIN), false);
        let mut of_neighbours = self.context.log_odds(linked);
        if self.context.shared > 0 {
            of_neighbours -= self.context.log_odds(0) * scorer.tallies.doubt_in_neighbours(self.homes, scorer.model);
            // A match has like texts or it has not, and the odds of the two cases add up.
            let (with_values, without_values) = (
                base + scorer.tallies.growth(self.homes, scorer.model),
                scorer.tallies.without_values(self.homes, self.expects_like_texts, scorer.model),
            );
            is_against_texts = self.expects_like_texts && without_values > with_values;
            base = with_values.max(without_values) + libm::log1pf(libm::expf(-(with_values - without_values).abs()));
        }
        let total = base + self.kinds + of_neighbours;
        Strength { total, of_context: total - self.kinds - by_values.unwrap_or(0.0), is_against_texts }
    }

    /// Two clusters of one thing would have chosen one another often. If few of their pairs were even candidates,
    /// those few are likely to be strays.
    fn of_missing_comparisons(&self, size: u32, model: &Model) -> f32 {
        let (smaller, larger) = (size.min(self.size) as f32, size.max(self.size) as f32);
        let expected = smaller * larger.min(weights::CANDIDATES_AMONG_DUPLICATES);
        match expected > self.compared as f32 && self.is_between_duplicates(model) {
            true => libm::logf(self.compared as f32 / expected),
            false => 0.0,
        }
    }
}
