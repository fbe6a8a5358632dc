//! What is known of the datasets before the first round. Every task holds it.

use std::sync::Arc;

use foldhash::HashMap;
use quadmill_streaming::{Footprint, Packed, Result, Table};
use serde::{Deserialize, Serialize};

use super::compare::Comparison;
use super::features::{Feature, Features};
use super::population::{Census, Matches, Population};
use super::profile::{DirectedPredicate, Traits};
use super::weights;
use super::{Token, linda};

/// Two tokens, that of the dataset with the smaller token first.
pub type TokenPair = [Token; 2];

/// Puts what is of two entities in the order of their homes.
pub fn in_order<T>([a, b]: [&Traits; 2], [x, y]: [T; 2]) -> [T; 2] {
    if a.home <= b.home { [x, y] } else { [y, x] }
}

/// An attribute of each dataset that tend to agree in matches.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AttributePair {
    /// The two.
    pub attributes: TokenPair,
    /// Their mean similarity in matches.
    pub agreement: f32,
    /// What their similarity weighs beyond its part in [`Feature::Attributes`].
    pub weight: f32,
}

impl AttributePair {
    /// As with Fellegi and Sunter, a difference counts by how seldom matches show one.
    fn surprise(&self) -> f32 {
        -libm::logf(1.0 - self.agreement.min(weights::SUREST_AGREEMENT))
    }
}

/// What was learned of two datasets.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Correspondence {
    /// How many entities of the smaller have a partner in the other, by their values.
    pub matches: Matches,
    /// How many of them seem to have several.
    pub repeated: f32,
    /// Of the features.
    pub weights: Features,
    /// The attributes that correspond.
    pub attributes: Vec<AttributePair>,
}

impl Correspondence {
    /// That of two datasets of which nothing is known.
    pub fn new(weights: Features) -> Self {
        Self { matches: Matches::default(), repeated: 0.0, weights, attributes: Vec::new() }
    }

    /// Takes the weights of the features, and then those of the pairs of attributes. Chance in a small sample can make
    /// a disagreement speak for a match, so no attribute may weigh less than nothing.
    pub fn set_weights(&mut self, weights: &[f32]) {
        let (of_features, of_attributes) = weights.split_at(Feature::ALL.len());
        self.weights.0.copy_from_slice(of_features);
        for (pair, weight) in self.attributes.iter_mut().zip(of_attributes) {
            pair.weight = weight.max(-self.weights[Feature::Attributes] * pair.surprise());
        }
    }

    /// For each pair of attributes, how much more similar it is than in the usual match. A missing one says nothing.
    fn deviations(&self, comparison: &Comparison) -> impl Iterator<Item = (&AttributePair, f32)> {
        let deviation = |pair: &AttributePair| comparison.agreement(pair.attributes).map(|it| it - pair.agreement);
        self.attributes.iter().map(move |pair| (pair, deviation(pair).unwrap_or(0.0)))
    }

    /// All features of a pair beside rivals of this level.
    pub fn features(&self, comparison: &Comparison, level: f32) -> Features {
        let mut features = comparison.features(level);
        features[Feature::Attributes] =
            self.deviations(comparison).map(|(pair, deviation)| pair.surprise() * deviation).sum();
        features
    }

    /// What the weights apply to: the features, and then the pairs of attributes.
    pub fn values(&self, comparison: &Comparison, level: f32) -> Vec<f32> {
        self.features(comparison, level).0.into_iter().chain(self.deviations(comparison).map(|it| it.1)).collect()
    }

    /// The logarithm of how much likelier such values are in a match than in the best candidate that is none.
    pub fn log_ratio(&self, comparison: &Comparison, level: f32) -> f32 {
        let of_attributes: f32 = self.deviations(comparison).map(|(pair, deviation)| pair.weight * deviation).sum();
        self.features(comparison, level).dot(&self.weights) + of_attributes
    }
}

/// A line of the model.
#[derive(Serialize, Deserialize)]
pub enum ModelEntry {
    /// A predicate, with the words in its name.
    Predicate(DirectedPredicate, Vec<String>),
    /// A dataset.
    Dataset(Token, Census),
    /// Of two datasets.
    Correspondence(TokenPair, Box<Correspondence>),
}

/// All of it.
#[derive(Default)]
pub struct Model {
    names: HashMap<DirectedPredicate, Vec<String>>,
    datasets: HashMap<Token, Census>,
    /// How many of those have an entity.
    populated: usize,
    unknown: Census,
    correspondences: HashMap<TokenPair, Box<Correspondence>>,
}

impl Footprint for Model {
    fn memory(_: u64, bytes: u64) -> u64 {
        5 * bytes
    }
}

impl Model {
    /// Loads the one that a job's tasks share.
    pub fn load(entries: &Table<Packed<'static, ModelEntry>, Self>) -> Result<Arc<Self>> {
        entries.shared(|| {
            let mut model = Self::default();
            entries.for_each(|entry| entry.get().map(|entry| model.add(entry)))?;
            Ok(model)
        })
    }

    fn add(&mut self, entry: ModelEntry) {
        match entry {
            ModelEntry::Predicate(relation, words) => _ = self.names.insert(relation, linda::stems(words)),
            ModelEntry::Dataset(home, census) => {
                self.populated += usize::from(census.entities > 0);
                self.datasets.insert(home, census);
            }
            ModelEntry::Correspondence(homes, found) => _ = self.correspondences.insert(homes, found),
        }
    }

    /// The stems in the name of a relation's predicate.
    pub fn name(&self, relation: DirectedPredicate) -> &[String] {
        self.names.get(&(relation & !1)).map_or(&[], Vec::as_slice)
    }

    /// The name of a dataset.
    pub fn dataset_name(&self, home: Token) -> &str {
        self.datasets.get(&home).map_or("", |census| &census.name)
    }

    /// Whether the user allows a dataset duplicates.
    pub fn has_duplicates(&self, home: Token) -> bool {
        self.datasets.get(&home).is_some_and(|census| census.has_duplicates)
    }

    /// The entities of two datasets.
    pub fn population(&self, homes: TokenPair) -> Population<'_> {
        Population {
            sides: homes.map(|home| self.datasets.get(&home).unwrap_or(&self.unknown)),
            datasets: self.populated,
        }
    }

    /// What was learned of two datasets, if anything.
    pub fn correspondence(&self, homes: TokenPair) -> Option<&Correspondence> {
        self.correspondences.get(&homes).map(Box::as_ref)
    }

    /// What the classes of two entities say against a link, in log-odds.
    pub fn of_kinds(&self, traits: [&Traits; 2]) -> f32 {
        let [homes, kinds] = [traits.map(|it| it.home), traits.map(|it| it.kind)].map(|pair| in_order(traits, pair));
        self.correspondence(homes).map_or(0.0, |learned| learned.matches.against_kinds(kinds))
    }

    /// How likely two relations are to lead to the same neighbour, to judge by their names.
    pub fn guess_alignment(&self, [a, b]: TokenPair) -> f32 {
        match a & 1 == b & 1 {
            true if a == b || (!self.name(a).is_empty() && self.name(a) == self.name(b)) => weights::NAMESAKES_ALIGN,
            true => weights::PARALLELS_ALIGN,
            false => weights::OPPOSITES_ALIGN,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disagreement_never_speaks_for_a_match() {
        let mut learned = Correspondence::new(weights::START);
        let pair = AttributePair { attributes: Default::default(), agreement: 0.5, weight: 0.0 };
        learned.attributes = vec![pair.clone(), pair];
        learned.set_weights(&[&[1.0; Feature::ALL.len()][..], &[-5.0, -0.5]].concat());
        let net = |pair: &AttributePair| pair.weight + pair.surprise();
        assert_eq!(net(&learned.attributes[0]), 0.0);
        assert_eq!(learned.attributes[1].weight, -0.5);
    }
}
