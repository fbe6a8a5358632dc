//! A text's vector in a byte for each dimension, and a sketch of it in 256 bits.

use multiversion::multiversion;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use xxhash_rust::xxh3::xxh3_64;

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

    /// On which side it lies of each of 256 fixed hyperplanes, whose normals are pseudo-random signs.
    pub fn signature(&self) -> Signature {
        Signature(std::array::from_fn(|word| {
            let mut sums = [0; 64];
            for (dimension, &component) in self.components.iter().enumerate() {
                let signs = xxh3_64(&((4 * dimension + word) as u64).to_le_bytes());
                for (plane, sum) in sums.iter_mut().enumerate() {
                    *sum += i32::from(component) * (2 * (signs >> plane & 1) as i32 - 1);
                }
            }
            sums.iter().fold(0, |bits, &sum| bits << 1 | u64::from(sum > 0))
        }))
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

/// A sketch of a [`Vector`]. Two differ in a share of their bits that is about their angle over π.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Signature(pub [u64; 4]);

impl Signature {
    /// Estimates the cosine of the two vectors. The standard error is 0.1 at a cosine of 0, and 0.05 at 0.8.
    pub fn cosine(&self, other: &Self) -> f32 {
        let differing: u32 = self.0.iter().zip(other.0).map(|(own, other)| (own ^ other).count_ones()).sum();
        libm::cosf(std::f32::consts::PI * differing as f32 / 256.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tiny::random;

    #[test]
    fn cosines_are_those_of_the_directions() {
        let [right, slanted, left, none] =
            [[0.5, 0.0], [3e-9, 4e-9], [-7.0, 0.0], [0.0, 0.0]].map(|numbers| Vector::quantize(&numbers));
        assert_eq!(slanted.components(), [95, 127]);
        assert!((right.cosine(&slanted) - 0.6).abs() < 0.002);
        assert_eq!([slanted.cosine(&slanted), right.cosine(&left), right.cosine(&none)], [1.0, -1.0, 0.0]);
    }

    #[test]
    fn signatures_estimate_the_cosine() {
        for (noise, most_error) in [(0.0, 1e-6), (0.75, 0.06), (100.0, 0.115)] {
            let squared_error = |pair| {
                let (first, mut second) = (random(&format!("a{pair}"), 384), random(&format!("b{pair}"), 384));
                second.iter_mut().zip(&first).for_each(|(second, first)| *second = first + noise * *second);
                let [first, second] = [first, second].map(|numbers| Vector::quantize(&numbers));
                (first.signature().cosine(&second.signature()) - first.cosine(&second)).powi(2)
            };
            assert!(((0..200).map(squared_error).sum::<f32>() / 200.0).sqrt() < most_error, "{noise}");
        }
    }
}
