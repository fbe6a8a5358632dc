//! What the score of a pair is made of.

use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

/// A measure of a pair. Most go from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Feature {
    /// The cosine of the 3-grams of all their texts, whatever the attributes.
    Similarity,
    /// The share of one side's 3-grams that the other has, for the side that is covered better.
    Containment,
    /// The cosine of the two most similar telling values.
    BestValue,
    /// That of the two most similar names, or of those values if one side has no name.
    Name,
    /// The logarithm of the summed rarity of the words that they share.
    SharedWords,
    /// The rarity of the rarest whole value that they share.
    EqualValue,
    /// The rarity of the rarest code that they share, in any spelling.
    Code,
    /// The share of the words of the most similar names that the other lacks, for the name that has fewer such words.
    OtherWords,
    /// Whether each has a number that the other lacks.
    OtherNumbers,
    /// How near and how rare their measures are, such as prices and coordinates.
    Measures,
    /// How much more similar their names are by `embedding.model` than their texts are by spelling.
    Meaning,
    /// The similarity of the next best candidates, on the side where they are closer.
    Rivals,
    /// How their attributes agree, beside how those of other matches do.
    Attributes,
    /// Always 1.
    Bias,
}

impl Feature {
    /// How many of them a comparison of the two alone gives. They come first.
    pub const COMPARED: usize = Self::Rivals as usize;
    /// In order.
    pub const ALL: [Self; 14] = [
        Self::Similarity,
        Self::Containment,
        Self::BestValue,
        Self::Name,
        Self::SharedWords,
        Self::EqualValue,
        Self::Code,
        Self::OtherWords,
        Self::OtherNumbers,
        Self::Measures,
        Self::Meaning,
        Self::Rivals,
        Self::Attributes,
        Self::Bias,
    ];
}

/// A number for each feature: its value for a pair, or its weight in log-odds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Features(pub [f32; Feature::ALL.len()]);

impl Features {
    /// The log-odds of a pair under some weights.
    pub fn dot(&self, weights: &Self) -> f32 {
        self.0.iter().zip(weights.0).map(|(value, weight)| value * weight).sum()
    }
}

impl Index<Feature> for Features {
    type Output = f32;

    fn index(&self, feature: Feature) -> &f32 {
        &self.0[feature as usize]
    }
}

impl IndexMut<Feature> for Features {
    fn index_mut(&mut self, feature: Feature) -> &mut f32 {
        &mut self.0[feature as usize]
    }
}
