//! The evidence in the values of two entities, in log-odds.

use super::Token;
use super::model::{Between, Pair, Seed, in_order};
use super::profile::Profile;
use super::similarity::{Likeness, Prepared};
use super::values::Form;

/// Less alike than this is unlike.
const LEAST_SIMILARITY: f32 = 0.1;

/// Two values, by their places, that are alike.
#[derive(Clone, Copy)]
pub struct Match {
    /// In each profile.
    pub places: [usize; 2],
    /// Of the two.
    pub attributes: Pair,
    /// How alike.
    pub likeness: Likeness,
}

impl Match {
    fn evidence(&self) -> f32 {
        libm::powf(self.likeness.similarity, tune!("GAMMA", 1.5)) * self.likeness.strength
    }
}

/// The likeness of all values of two entities.
pub struct Comparison<'a> {
    profiles: [&'a Profile; 2],
    matches: Vec<Match>,
}

impl<'a> Comparison<'a> {
    /// Compares two entities. Their order changes nothing.
    pub fn new(mut profiles: [&'a Profile; 2]) -> Self {
        profiles.sort_by_key(|profile| profile.id);
        let [own, theirs] = profiles.map(|profile| Vec::from_iter(profile.values.iter().map(Prepared::new)));
        let mut matches = Vec::new();
        for (a, one) in own.iter().enumerate() {
            for (b, other) in theirs.iter().enumerate() {
                let (likeness, attributes) = (one.compare(other), [one.value.attribute, other.value.attribute]);
                matches.extend((likeness.similarity >= LEAST_SIMILARITY).then_some(Match {
                    places: [a, b],
                    attributes,
                    likeness,
                }));
            }
        }
        Self { profiles, matches }
    }

    /// The two, in the order that [`Match`]es and [`Between`] have.
    pub fn profiles(&self) -> [&'a Profile; 2] {
        self.profiles
    }

    /// The strongest matches with their evidence, of which no two have a value, or a repeat of it, in common.
    pub fn best(&self, trust: impl Fn(Pair) -> f32) -> Vec<(Match, f32)> {
        let mut ranked: Vec<_> =
            self.matches.iter().map(|found| (*found, found.evidence() * trust(found.attributes))).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut taken = [Vec::new(), Vec::new()];
        ranked.retain(|(found, _)| {
            let keys = [0, 1].map(|side| self.profiles[side].values[found.places[side]].key());
            let is_free = (0..2).all(|side| !taken[side].contains(&keys[side]));
            (0..2).filter(|_| is_free).for_each(|side| taken[side].push(keys[side]));
            is_free
        });
        ranked
    }

    /// The attributes of one side's literals.
    fn attributes(&self, side: usize) -> Vec<Token> {
        let literals = self.profiles[side].values.iter().filter(|value| !matches!(value.form, Form::Resource(_)));
        let mut attributes: Vec<_> = literals.map(|value| value.attribute).collect();
        attributes.dedup();
        attributes
    }

    fn similarity(&self, attributes: Pair) -> f32 {
        let between = self.matches.iter().filter(|found| found.attributes == attributes);
        between.map(|found| found.likeness.similarity).fold(0.0, f32::max)
    }

    /// The share of the poorer side's values that the other has, by their rarity.
    fn coverage(&self, best: &[(Match, f32)]) -> f32 {
        let of_side = |side: usize| {
            let values = &self.profiles[side].values;
            let mut weights: Vec<_> = values.iter().map(|value| (value.key(), value.weight)).collect();
            weights.sort_by_key(|weight| weight.0);
            weights.dedup_by_key(|weight| weight.0);
            let covered: f32 =
                best.iter().map(|(found, _)| found.likeness.similarity * values[found.places[side]].weight).sum();
            covered / weights.iter().map(|weight| weight.1).sum::<f32>().max(f32::MIN_POSITIVE)
        };
        of_side(0).max(of_side(1))
    }

    /// What the pair teaches, if it is plainly alike.
    pub fn seed(&self) -> Option<Seed> {
        let best = self.best(|_| 1.0);
        let total: f32 = best.iter().map(|found| found.1).sum();
        if total < tune!("SEED", 0.8) || self.coverage(&best) < tune!("SEEDC", 0.6) {
            return None;
        }
        let looks = self.profiles.map(|profile| &profile.look);
        let mut pairs: Vec<_> = self.matches.iter().map(|found| found.attributes).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let first = best[0].0.attributes;
        let others: f32 = best.iter().filter(|found| found.0.attributes != first).map(|found| found.1).sum();
        Some(Seed {
            homes: in_order(looks, looks.map(|look| look.home)),
            kinds: in_order(looks, looks.map(|look| look.kind)),
            attributes: in_order(looks, [0, 1].map(|side| self.attributes(side))),
            agreements: pairs.into_iter().map(|pair| (in_order(looks, pair), self.similarity(pair))).collect(),
            sole_reason: (others < tune!("SOLE", 0.5)).then(|| in_order(looks, first)),
        })
    }

    /// The surprise at the attributes that usually agree and here do not. Each counts with its best counterpart.
    fn dissent(&self, model: &Between<'_>) -> f32 {
        let [own, theirs] = [0, 1].map(|side| self.attributes(side));
        let pairs = own.iter().flat_map(|&a| theirs.iter().map(move |&b| [a, b]));
        let mut aligned: Vec<_> = pairs.map(|pair| (pair, model.agreement(pair))).filter(|pair| pair.1 > 0.5).collect();
        aligned.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (mut taken, mut sum) = (Vec::<Pair>::new(), 0.0);
        for &(pair, agreement) in &aligned {
            if taken.iter().all(|other| other[0] != pair[0] && other[1] != pair[1]) {
                taken.push(pair);
                let related = aligned.iter().filter(|other| other.0[0] == pair[0] || other.0[1] == pair[1]);
                let similarity = related.map(|other| self.similarity(other.0)).fold(0.0, f32::max);
                let shortfall = (1.0 - similarity / agreement).max(0.0);
                sum -= shortfall * libm::logf(1.0 - agreement.min(tune!("MMAX", 0.97)));
            }
        }
        sum
    }

    /// The log-odds that the two are one, before any neighbour is linked.
    pub fn prior(&self, model: &Between<'_>) -> f32 {
        let best = self.best(|attributes| {
            libm::powf((model.agreement(attributes) / tune!("TRUST", 0.5)).min(1.0), tune!("TRUSTP", 0.5))
        });
        let (first, total) = (best.first().map_or(0.0, |found| found.1), best.iter().map(|found| found.1).sum::<f32>());
        let likest = best.first().map_or(0.0, |found| found.0.likeness.similarity);
        let evidence = tune!("FIRST", 2.0) * first.min(1.0)
            + tune!("TOTAL", 4.0) * libm::log1pf(total)
            + tune!("LIKEST", 2.0) * likest * likest
            + tune!("COVER", 3.0) * self.coverage(&best);
        model.expectation() + tune!("BIAS", -6.0) + evidence - tune!("DISSENT", 1.0) * self.dissent(model)
    }
}

/// The log-odds for two entities that only their neighbours propose. That both have text, and were no candidates for
/// it, speaks against them.
pub fn prior_without_values(model: &Between<'_>, both_have_text: bool) -> f32 {
    model.expectation() + if both_have_text { tune!("UNLIKE", -6.5) } else { tune!("MUTE", -3.0) }
}

/// The log-odds that linked neighbours add. `shared` of an entity's `linked` ones are the candidate's too.
pub fn context(weight: f32, shared: u32, linked: u32) -> f32 {
    let share = (shared as f32 + tune!("SHA", 1.0)) / (linked.max(shared) as f32 + tune!("SHA", 1.0));
    tune!("CTX", 3.0) * libm::log1pf(weight / tune!("CTX0", 0.2)) + tune!("SHARE", 1.0) * libm::logf(share)
}

/// What it says that two linked entities lead to two others by relations of this alignment and these fanouts.
pub fn edge_weight(alignment: f32, [a, b]: [u32; 2]) -> f32 {
    libm::powf(alignment, tune!("ALP", 0.7)) / libm::powf((a * b) as f32, tune!("FAN", 0.5))
}

/// A weaker context alone makes no candidate.
pub fn least_context() -> f32 {
    tune!("LCTX", 0.1)
}
