//! A text's vector in a byte for each dimension.

use multiversion::multiversion;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A direction. Its largest component is ±127, unless all are 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Vector {
    components: Box<[i8]>,
    /// 0 if all components are.
    inverse_length: f64,
}

impl Vector {
    /// The vector with these components.
    pub fn new(components: Vec<i8>) -> Self {
        let square = f64::from(dot(&components, &components));
        Self { components: components.into(), inverse_length: if square > 0.0 { 1.0 / square.sqrt() } else { 0.0 } }
    }

    /// The vector that points the way these numbers do.
    pub fn quantize(numbers: &[f32]) -> Self {
        let largest = numbers.iter().fold(f32::MIN_POSITIVE, |largest, number| largest.max(number.abs()));
        Self::new(numbers.iter().map(|number| (number / largest * 127.0).round() as i8).collect())
    }

    /// Its components.
    pub fn components(&self) -> &[i8] {
        &self.components
    }

    /// The components of the vector of length 1.
    pub fn unit(&self) -> impl Iterator<Item = f64> {
        self.components.iter().map(|&component| f64::from(component) * self.inverse_length)
    }

    /// The cosine of the angle between two vectors of one model. It is the same both ways and on every machine.
    pub fn cosine(&self, other: &Self) -> f32 {
        (f64::from(dot(&self.components, &other.components)) * (self.inverse_length * other.inverse_length)) as f32
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn dot(left: &[i8], right: &[i8]) -> i32 {
    left.iter().zip(right).fold(0, |sum, (&left, &right)| sum.wrapping_add(i32::from(left) * i32::from(right)))
}

impl Serialize for Vector {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.components.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Vector {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Vec::deserialize(deserializer).map(Self::new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cosines_are_those_of_the_directions() {
        let [right, slanted, left, none] =
            [[0.5, 0.0], [3e-9, 4e-9], [-7.0, 0.0], [0.0, 0.0]].map(|numbers| Vector::quantize(&numbers));
        assert_eq!(slanted.components(), [95, 127]);
        assert!((right.cosine(&slanted) - 0.6).abs() < 0.002);
        assert_eq!([slanted.cosine(&slanted), right.cosine(&left), right.cosine(&none)], [1.0, -1.0, 0.0]);
    }
}
