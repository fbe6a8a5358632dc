//! The arithmetic of the encoder.
//!
//! The loops are written so that the compiler can use vector instructions without changing the order of any sum. The
//! variants for wider instructions therefore give the same bits.

use multiversion::multiversion;

/// A tile of so many rows and columns of a product fills the registers of AVX2.
const TILE_ROWS: usize = 6;
const TILE_COLUMNS: usize = 16;
/// The partial sums of a dot product.
const LANES: usize = 8;

/// x ↦ x Wᵀ + b
pub struct Linear {
    inputs: usize,
    /// For each [`TILE_COLUMNS`] outputs, their weights for one input after the other.
    panels: Vec<[f32; TILE_COLUMNS]>,
    bias: Vec<f32>,
}

impl Linear {
    /// `weights` has a row for each output.
    pub fn new(weights: &[f32], bias: Vec<f32>) -> Self {
        let inputs = weights.len() / bias.len();
        let mut panels = vec![[0.0; TILE_COLUMNS]; bias.len().div_ceil(TILE_COLUMNS) * inputs];
        for (output, row) in weights.chunks_exact(inputs).enumerate() {
            for (weights, &weight) in panels[output / TILE_COLUMNS * inputs..].iter_mut().zip(row) {
                weights[output % TILE_COLUMNS] = weight;
            }
        }
        Self { inputs, panels, bias }
    }

    /// Maps each row.
    pub fn apply(&self, rows: &[f32]) -> Vec<f32> {
        multiply(self, rows)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn multiply(linear: &Linear, rows: &[f32]) -> Vec<f32> {
    let (inputs, outputs) = (linear.inputs, linear.bias.len());
    let mut products = vec![0.0; rows.len() / inputs * outputs];
    let mut columns = vec![[0.0; TILE_ROWS]; (rows.len() / inputs).div_ceil(TILE_ROWS) * inputs];
    for (at, row) in rows.chunks_exact(inputs).enumerate() {
        for (column, &number) in columns[at / TILE_ROWS * inputs..].iter_mut().zip(row) {
            column[at % TILE_ROWS] = number;
        }
    }
    for (at, (panel, bias)) in linear.panels.chunks_exact(inputs).zip(linear.bias.chunks(TILE_COLUMNS)).enumerate() {
        for (columns, products) in columns.chunks_exact(inputs).zip(products.chunks_mut(TILE_ROWS * outputs)) {
            for (row, sums) in products.chunks_exact_mut(outputs).zip(&tile(columns, panel)) {
                for ((product, sum), bias) in row[at * TILE_COLUMNS..].iter_mut().zip(sums).zip(bias) {
                    *product = sum + bias;
                }
            }
        }
    }
    products
}

#[multiversion(targets("x86_64+avx2"))]
fn tile(columns: &[[f32; TILE_ROWS]], panel: &[[f32; TILE_COLUMNS]]) -> [[f32; TILE_COLUMNS]; TILE_ROWS] {
    let mut sums = [[0.0; TILE_COLUMNS]; TILE_ROWS];
    for (column, weights) in columns.iter().zip(panel) {
        for row in 0..TILE_ROWS {
            for at in 0..TILE_COLUMNS {
                sums[row][at] += column[row] * weights[at];
            }
        }
    }
    sums
}

/// Layer normalisation.
pub struct Norm {
    pub weight: Vec<f32>,
    pub bias: Vec<f32>,
    pub epsilon: f32,
}

impl Norm {
    /// Adds `residual` to `rows`, and normalises each row.
    pub fn apply(&self, mut rows: Vec<f32>, residual: &[f32]) -> Vec<f32> {
        let width = self.weight.len();
        let ones = vec![1.0; width];
        add(&mut rows, 1.0, residual);
        for row in rows.chunks_exact_mut(width) {
            let mean = dot(row, &ones) / width as f32;
            add(row, -mean, &ones);
            let scale = 1.0 / (dot(row, row) / width as f32 + self.epsilon).sqrt();
            for ((number, weight), bias) in row.iter_mut().zip(&self.weight).zip(&self.bias) {
                *number = *number * scale * weight + bias;
            }
        }
        rows
    }
}

/// sums += factor · terms
pub fn add(sums: &mut [f32], factor: f32, terms: &[f32]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
}

pub fn dot(left: &[f32], right: &[f32]) -> f32 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks::<LANES>(), right.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (left, right) in left.iter().zip(right) {
        for lane in 0..LANES {
            sums[lane] += left[lane] * right[lane];
        }
    }
    sums.into_iter().chain(left_rest.iter().zip(right_rest).map(|(left, right)| left * right)).sum()
}

pub fn softmax(scores: &mut [f32]) {
    let highest = scores.iter().copied().fold(f32::MIN, f32::max);
    scores.iter_mut().for_each(|score| *score = libm::expf(*score - highest));
    let sum: f32 = scores.iter().sum();
    scores.iter_mut().for_each(|score| *score /= sum);
}

/// x ↦ x Φ(x), with formula 7.1.28 of Abramowitz and Stegun for the error function, which needs no branch.
#[multiversion(targets("x86_64+avx2"))]
pub fn gelu(numbers: &mut [f32]) {
    const POLYNOMIAL: [f32; 7] = [4.30638e-5, 2.765672e-4, 1.520143e-4, 9.270527e-3, 4.228201e-2, 7.052308e-2, 1.0];
    for number in numbers {
        // The limit keeps the power finite.
        let x = (number.abs() * std::f32::consts::FRAC_1_SQRT_2).min(6.0);
        let base = POLYNOMIAL.iter().fold(0.0, |sum, coefficient| sum * x + coefficient);
        let tail = 0.5 / (0..4).fold(base, |power, _| power * power);
        *number *= if *number < 0.0 { tail } else { 1.0 - tail };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_has_the_bits_of_the_plain_sum() {
        let numbers = |count: usize| Vec::from_iter((0..count).map(|at| libm::sinf((at * count) as f32)));
        for (rows, inputs, outputs) in [(1, 1, 1), (6, 8, 16), (13, 37, 35)] {
            let (rows, weights, bias) = (numbers(rows * inputs), numbers(outputs * inputs), numbers(outputs));
            let plain = rows.chunks(inputs).flat_map(|row| {
                let sum = |weights: &[f32]| row.iter().zip(weights).map(|(x, w)| x * w).sum::<f32>();
                weights.chunks(inputs).zip(&bias).map(move |(weights, bias)| sum(weights) + bias)
            });
            assert_eq!(Linear::new(&weights, bias.clone()).apply(&rows), Vec::from_iter(plain));
        }
    }

    #[test]
    fn gelu_is_close_to_its_definition() {
        let inputs = Vec::from_iter((-2000..2000).map(|at| at as f32 / 100.0));
        let mut outputs = inputs.clone();
        gelu(&mut outputs);
        for (x, found) in inputs.into_iter().zip(outputs) {
            assert!((found - x * 0.5 * (1.0 + libm::erff(x / 2f32.sqrt()))).abs() < 3e-6, "{x}");
        }
    }
}
