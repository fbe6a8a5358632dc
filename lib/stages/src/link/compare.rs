//! The evidence in the values of two entities, in log-odds.

use itertools::Itertools;

use super::Token;
use super::model::{PairModel, Seed, TokenPair, in_order};
use super::profile::EntityProfile;
use super::similarity::{Likeness, Prepared};
use super::values::Form;
use super::weights;

/// Less alike than this is unlike.
const LEAST_SIMILARITY: f32 = 0.1;

/// Two values, by their places, that are alike.
#[derive(Clone, Copy)]
pub struct Match {
    /// In each profile.
    pub places: [usize; 2],
    /// Of the two.
    pub attributes: TokenPair,
    /// How alike.
    pub likeness: Likeness,
}

impl Match {
    fn evidence(&self) -> f32 {
        libm::powf(self.likeness.similarity, weights::SIMILARITY_POWER) * self.likeness.strength
    }
}

/// An entity that is ready to be compared with many.
pub struct PreparedProfile<'a> {
    profile: &'a EntityProfile,
    values: Vec<Prepared<'a>>,
    /// For each value, how much of its strength is its own.
    worth: Vec<f32>,
}

impl<'a> PreparedProfile<'a> {
    /// Prepares an entity.
    pub fn new(profile: &'a EntityProfile) -> Self {
        let values: Vec<_> = profile.values.iter().map(Prepared::new).collect();
        let worth = |value: &Prepared<'_>| {
            if values.iter().any(|other| value.is_part_of(other)) { weights::PART_OF_A_NAME } else { 1.0 }
        };
        Self { profile, worth: values.iter().map(worth).collect(), values }
    }
}

/// The likeness of all values of two entities.
pub struct Comparison<'a> {
    profiles: [&'a EntityProfile; 2],
    matches: Vec<Match>,
}

impl<'a> Comparison<'a> {
    /// Compares two entities. Their order changes nothing.
    pub fn new(mut sides: [&PreparedProfile<'a>; 2]) -> Self {
        sides.sort_by_key(|side| side.profile.id);
        let (profiles, [own, theirs]) = (sides.map(|side| side.profile), sides.map(|side| &side.values));
        let mut matches = Vec::new();
        for (a, one) in own.iter().enumerate() {
            for (b, other) in theirs.iter().enumerate() {
                let (mut likeness, attributes) = (one.compare(other), [one.value.attribute, other.value.attribute]);
                likeness.strength *= sides[0].worth[a].min(sides[1].worth[b]);
                if likeness.similarity >= LEAST_SIMILARITY {
                    matches.push(Match { places: [a, b], attributes, likeness });
                }
            }
        }
        Self { profiles, matches }
    }

    /// The two, in the order that [`Match`]es and [`PairModel`] have.
    pub fn profiles(&self) -> [&'a EntityProfile; 2] {
        self.profiles
    }

    /// The strongest matches with their evidence, of which no two have a value, or a repeat of it, in common.
    pub fn best(&self, trust: impl Fn(TokenPair) -> f32) -> Vec<(Match, f32)> {
        let mut ranked: Vec<_> =
            self.matches.iter().map(|found| (*found, found.evidence() * trust(found.attributes))).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut taken = [Vec::new(), Vec::new()];
        ranked.retain(|(found, _)| {
            let keys = [0, 1].map(|side| self.profiles[side].values[found.places[side]].digest);
            let is_free = (0..2).all(|side| !taken[side].contains(&keys[side]));
            (0..2).filter(|_| is_free).for_each(|side| taken[side].push(keys[side]));
            is_free
        });
        // Those who share one author are likely to share the next.
        for place in 0..ranked.len() {
            let earlier =
                ranked[..place].iter().filter(|other| other.0.attributes == ranked[place].0.attributes).count();
            ranked[place].1 /= 1.0 + weights::REPEAT_DAMPING * earlier as f32;
        }
        ranked
    }

    /// The attributes of one side's literals.
    fn attributes(&self, side: usize) -> Vec<Token> {
        let literals = self.profiles[side].values.iter().filter(|value| !matches!(value.form, Form::Resource(_)));
        literals.map(|value| value.attribute).dedup().collect()
    }

    fn similarity(&self, attributes: TokenPair) -> f32 {
        let between = self.matches.iter().filter(|found| found.attributes == attributes);
        between.map(|found| found.likeness.similarity).fold(0.0, f32::max)
    }

    /// The share of the poorer side's values that the other has, by their rarity. Many values of one attribute weigh
    /// little more than one.
    fn coverage(&self, best: &[(Match, f32)]) -> f32 {
        let of_side = |side: usize| {
            let (values, mut covered, mut all) = (&self.profiles[side].values, 0.0, f32::MIN_POSITIVE);
            for siblings in values.chunk_by(|a, b| a.attribute == b.attribute) {
                for value in siblings {
                    let found = best.iter().find(|(found, _)| values[found.places[side]].digest == value.digest);
                    let weight = value.weight / libm::powf(siblings.len() as f32, weights::SIBLING_DAMPING);
                    covered += weight * found.map_or(0.0, |(found, _)| found.likeness.similarity);
                    all += weight;
                }
            }
            covered / all
        };
        of_side(0).max(of_side(1))
    }

    /// The pair as a seed, if it is plainly alike.
    pub fn seed(&self) -> Option<Seed> {
        let best = self.best(|_| 1.0);
        let total: f32 = best.iter().map(|found| found.1).sum();
        if total < weights::SEED_EVIDENCE || self.coverage(&best) < weights::SEED_COVERAGE {
            return None;
        }
        let traits = self.profiles.map(|profile| &profile.traits);
        let pairs = self.matches.iter().map(|found| found.attributes).sorted_unstable().dedup();
        let first = best[0].0.attributes;
        let others: f32 = best.iter().filter(|found| found.0.attributes != first).map(|found| found.1).sum();
        Some(Seed {
            homes: in_order(traits, traits.map(|it| it.home)),
            kinds: in_order(traits, traits.map(|it| it.kind)),
            attributes: in_order(traits, [0, 1].map(|side| self.attributes(side))),
            agreements: pairs.map(|pair| (in_order(traits, pair), self.similarity(pair))).collect(),
            sole_reason: (others < weights::SECOND_REASON).then(|| in_order(traits, first)),
        })
    }

    /// The surprise at the attributes that usually agree and here do not. Each counts with its best counterpart.
    fn disagreement(&self, model: &PairModel<'_>) -> f32 {
        let [own, theirs] = [0, 1].map(|side| self.attributes(side));
        let pairs = own.iter().flat_map(|&a| theirs.iter().map(move |&b| [a, b]));
        let mut aligned: Vec<_> = pairs.map(|pair| (pair, model.agreement(pair))).filter(|pair| pair.1 > 0.5).collect();
        aligned.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (mut taken, mut sum) = (Vec::<TokenPair>::new(), 0.0);
        for &(pair, agreement) in &aligned {
            if taken.iter().all(|other| other[0] != pair[0] && other[1] != pair[1]) {
                taken.push(pair);
                let related = aligned.iter().filter(|other| other.0[0] == pair[0] || other.0[1] == pair[1]);
                let similarity = related.map(|other| self.similarity(other.0)).fold(0.0, f32::max);
                let shortfall = (1.0 - similarity / agreement).max(0.0);
                // A typo is a small shortfall, and no disagreement.
                sum -= shortfall * shortfall * libm::logf(1.0 - agreement.min(weights::SUREST_AGREEMENT));
            }
        }
        sum
    }

    /// The log-odds that the two are one, before any neighbour is linked.
    pub fn prior(&self, model: &PairModel<'_>) -> f32 {
        let best = self.best(|attributes| (model.agreement(attributes) / weights::TRUSTED_AGREEMENT).min(1.0).sqrt());
        let (first, total) = (best.first().map_or(0.0, |found| found.1), best.iter().map(|found| found.1).sum::<f32>());
        let is_literal = |found: &Match| !matches!(self.profiles[0].values[found.places[0]].form, Form::Resource(_));
        let Some(likest) = best.iter().find(|found| is_literal(&found.0)).map(|found| found.0.likeness.similarity)
        else {
            // All they share is neighbours, which were one from the start.
            let both_have_text = self.profiles.iter().all(|profile| profile.traits.has_text);
            return prior_without_values(model, both_have_text) + context(weights::RESOURCE_CONTEXT * total, 0, 0);
        };
        let evidence = weights::FIRST_MATCH * first.min(1.0)
            + weights::ALL_MATCHES * libm::log1pf(total)
            + weights::SIMILARITY * likest * likest
            + weights::COVERAGE * self.coverage(&best);
        model.expectation() + weights::BIAS + evidence - weights::DISAGREEMENT * self.disagreement(model)
    }
}

/// The log-odds for two entities that only their neighbours propose. That both have text, and were no candidates for
/// it, speaks against them.
pub fn prior_without_values(model: &PairModel<'_>, both_have_text: bool) -> f32 {
    model.expectation() + if both_have_text { weights::UNLIKE_TEXTS } else { weights::NO_TEXT }
}

/// The log-odds that linked neighbours add. `shared` of an entity's `linked` ones are the candidate's too.
pub fn context(weight: f32, shared: u32, linked: u32) -> f32 {
    let share = (shared as f32 + 1.0) / (linked.max(shared) as f32 + 1.0);
    weights::CONTEXT * libm::log1pf(weight / weights::CONTEXT_UNIT) + weights::SHARED_NEIGHBOURS * libm::logf(share)
}

/// What it says that two linked entities lead to two others by relations of this alignment and these fanouts.
pub fn edge_weight(alignment: f32, [a, b]: [u32; 2]) -> f32 {
    libm::powf(alignment, weights::ALIGNMENT_POWER) / libm::powf((a * b) as f32, weights::FANOUT_POWER)
}
