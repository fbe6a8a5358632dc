//! Estimating, without labels, how two datasets correspond.
//!
//! Expectation–maximisation finds how many entities have a partner, and so how likely each entity's best candidate is to
//! be one. Those that are give the examples of a match. What the same entity would choose without its partner is a
//! decoy: an example of the best that chance offers. The weights are fitted to tell the two apart, and then all is done
//! again with the new weights.

use std::collections::BTreeMap;

use foldhash::HashMap;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::compare::Comparison;
use super::features::{Feature, Features};
use super::model::{AttributePair, Correspondence, TokenPair};
use super::population::{Matches, Population};
use super::regression::{self, Observation, Prior};
use super::rivals::{self, Rivals};
use super::weights;

const FITS: usize = 2;
const EM_STEPS: usize = 12;
const MOST_ATTRIBUTE_PAIRS: usize = 16;
/// A less likely match is not worth the time of a fit.
const LEAST_CHANCE: f32 = 0.01;

/// A comparison with what each side says of its rivals.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct RatedPair {
    pub comparison: Comparison,
    pub rivals: [Rivals; 2],
}

impl RatedPair {
    /// The level of the rivals, on the side where they are closer.
    pub fn level(&self) -> f32 {
        self.rivals[0].level.max(self.rivals[1].level)
    }
}

/// The candidates of one entity of the sample, by falling resemblance.
#[derive(Default)]
pub struct Choice {
    /// Which side of each pair the entity is.
    pub sides: Vec<usize>,
    /// The pairs.
    pub pairs: Vec<RatedPair>,
}

/// What there is to learn from for two datasets.
pub struct Examples<'a> {
    /// The two.
    pub population: Population<'a>,
    /// Those of the sampled entities that have a candidate.
    pub choices: Vec<Choice>,
    /// The pairs that the user has judged, with whether they are the same.
    pub verdicts: Vec<(Comparison, bool)>,
}

/// The best candidate of an entity.
struct Target<'a> {
    choice: &'a Choice,
    place: usize,
    chance: f32,
}

impl Target<'_> {
    fn pair(&self) -> &RatedPair {
        &self.choice.pairs[self.place]
    }
}

impl Examples<'_> {
    /// Learns from them, beginning with these weights.
    pub fn learn(&self, start: &Features) -> Correspondence {
        let mut learned = Correspondence::new(*start);
        for fit in 0..FITS {
            let targets = self.estimate_matches(&mut learned);
            if learned.matches.all < 1.0 && self.verdicts.is_empty() {
                return learned;
            }
            if fit == 0 {
                learned.attributes = self.align_attributes(&targets);
            }
            self.fit_weights(&targets, start, &mut learned);
        }
        let targets = self.estimate_matches(&mut learned);
        learned.repeated =
            targets.iter().filter(|target| target.has_twin()).count() as f32 / self.population.sampled_share();
        learned
    }

    /// The pairs that the user says are the same.
    fn confirmed(&self) -> impl Iterator<Item = &Comparison> {
        self.verdicts.iter().filter(|(_, is_same)| *is_same).map(|(comparison, _)| comparison)
    }

    fn has_duplicates(&self, choice: &Choice) -> bool {
        self.population.sides[1 - choice.sides[0]].has_duplicates
    }

    /// Finds the number of entities with a partner that explains the candidates best. Gives the likely partners.
    fn estimate_matches(&self, learned: &mut Correspondence) -> Vec<Target<'_>> {
        let ratio = |pair: &RatedPair| {
            let log_ratio = learned.log_ratio(&pair.comparison, pair.level()) + pair.comparison.context.log_odds(0);
            // So sure a pair is certain under any prior, and more could overflow.
            libm::expf(log_ratio.min(30.0))
        };
        let ratios = Vec::from_iter(self.choices.iter().map(|choice| Vec::from_iter(choice.pairs.iter().map(ratio))));
        let mut targets = Vec::new();
        for step in 0..EM_STEPS {
            let (mut matches, mut priors) = (Matches::default(), HashMap::default());
            let mut prior_odds = |pair: &RatedPair| {
                let kinds = pair.comparison.kinds();
                let log_odds = || if step == 0 { 0.0 } else { self.population.prior_log_odds(&learned.matches, kinds) };
                *priors.entry(kinds).or_insert_with(|| libm::expf(log_odds()))
            };
            targets.clear();
            for (choice, ratios) in self.choices.iter().zip(&ratios) {
                let (mut best, mut all) = ((0, 0.0), 0.0);
                for (place, pair) in choice.pairs.iter().enumerate() {
                    // A candidate that others want more is likely to be theirs.
                    let prior = prior_odds(pair);
                    let odds = prior * ratios[place] / (1.0 + prior * pair.rivals[1 - choice.sides[place]].odds);
                    (best, all) = (if odds > best.1 { (place, odds) } else { best }, all + odds);
                }
                let all = if self.has_duplicates(choice) { best.1 } else { all };
                let target = Target { choice, place: best.0, chance: best.1 / (1.0 + all) };
                matches.add(target.pair().comparison.kinds(), all / (1.0 + all) / self.population.sampled_share());
                targets.push(target);
            }
            self.confirmed().for_each(|comparison| matches.add(comparison.kinds(), 1.0));
            learned.matches = matches;
        }
        targets.retain(|target| target.chance > LEAST_CHANCE);
        targets
    }

    /// Pairs each attribute with the one that it agrees with most in matches.
    fn align_attributes(&self, targets: &[Target<'_>]) -> Vec<AttributePair> {
        let confirmed = self.confirmed().map(|comparison| (comparison, 1.0));
        let matches = Vec::from_iter(targets.iter().map(|it| (&it.pair().comparison, it.chance)).chain(confirmed));
        let mut support = BTreeMap::<TokenPair, f32>::new();
        for (comparison, chance) in &matches {
            comparison.similar_attributes().for_each(|pair| *support.entry(pair).or_default() += chance);
        }
        let frequent = support.into_iter().sorted_by(|a, b| b.1.total_cmp(&a.1)).take(8 * MOST_ATTRIBUTE_PAIRS);
        let with_agreement = |(attributes, _)| {
            let seen =
                matches.iter().filter_map(|(comparison, chance)| Some((comparison.agreement(attributes)?, chance)));
            let (sum, trials) = seen
                .fold((0.0, 0.0), |(sum, trials), (similarity, chance)| (sum + similarity * chance, trials + chance));
            AttributePair { attributes, agreement: sum / (trials + weights::GUESS_WEIGHT), weight: 0.0 }
        };
        let all = Vec::from_iter(frequent.map(with_agreement).filter(|pair| pair.agreement > weights::LEAST_AGREEMENT));
        let is_best_of = |pair: &AttributePair, side: usize| {
            all.iter().all(|other| other.attributes[side] != pair.attributes[side] || other.agreement <= pair.agreement)
        };
        all.iter()
            .filter(|pair| is_best_of(pair, 0) || is_best_of(pair, 1))
            .take(MOST_ATTRIBUTE_PAIRS)
            .cloned()
            .collect()
    }

    fn fit_weights(&self, targets: &[Target<'_>], start: &Features, learned: &mut Correspondence) {
        let observe = |comparison: &Comparison, level, is_match, count| Observation {
            values: learned.values(comparison, level),
            offset: comparison.context.log_odds(0),
            is_match,
            count,
        };
        let total: f32 = targets.iter().map(|target| target.chance).sum();
        let (scale, mut observations) = ((weights::MOST_GUESSED_MATCHES / total).min(1.0), Vec::new());
        // Among duplicates no candidate is known to be wrong, so there are no decoys, and only verdicts teach.
        let has_decoys = !self.population.has_duplicates();
        for target in targets.iter().filter(|_| has_decoys) {
            let (pair, count) = (target.pair(), target.chance * scale);
            observations.push(observe(&pair.comparison, pair.level(), true, count));
            observations.extend(target.decoy(learned).map(|(decoy, level)| observe(decoy, level, false, count)));
        }
        // A judged pair is compared apart from the others, so its rivals are taken to be the usual ones.
        let levels = self.choices.iter().filter_map(|choice| Some(choice.pairs.first()?.level()));
        let usual_level = levels.sum::<f32>() / self.choices.len().max(1) as f32;
        for (comparison, is_same) in &self.verdicts {
            let offset = self.population.prior_log_odds(&learned.matches, comparison.kinds());
            observations.push(Observation { offset, ..observe(comparison, usual_level, *is_same, weights::VERDICT) });
        }

        let variance = |feature| {
            if feature == Feature::Bias { weights::BIAS_VARIANCE } else { weights::VARIANCE }
        };
        let of_features = Feature::ALL.map(|feature| Prior { mean: start[feature], variance: variance(feature) });
        let of_attributes = learned.attributes.iter().map(|_| Prior { mean: 0.0, variance: weights::VARIANCE });
        let priors = Vec::from_iter(of_features.into_iter().chain(of_attributes));
        learned.set_weights(&regression::fit(&observations, &priors));
    }
}

impl Target<'_> {
    /// What its entity would choose without it, and the level of that one's rivals.
    fn decoy(&self, learned: &Correspondence) -> Option<(&Comparison, f32)> {
        let Choice { sides, pairs } = self.choice;
        let left = Vec::from_iter((0..pairs.len()).filter(|&place| place != self.place));
        let resemblances = Vec::from_iter(left.iter().map(|&place| pairs[place].comparison.resemblance()));
        let rated = left.iter().enumerate().map(|(rank, &place)| {
            let level = rivals::level(&resemblances, rank, false).max(pairs[place].rivals[1 - sides[place]].level);
            (&pairs[place].comparison, level, learned.log_ratio(&pairs[place].comparison, level))
        });
        rated.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(comparison, level, _)| (comparison, level))
    }

    /// Whether a second candidate is as plainly the entity as this one is.
    fn has_twin(&self) -> bool {
        let is_plain = |pair: &RatedPair| {
            let features = pair.comparison.features(0.0);
            features[Feature::Similarity] >= 0.7 && features[Feature::BestValue] >= 0.95
        };
        self.choice.pairs.iter().filter(|pair| is_plain(pair)).count() >= 2
    }
}
