//! Logistic regression with a Gaussian prior, by Newton's method.

const STEPS: usize = 8;
/// A longer step is shortened, because the method overshoots where the examples are nearly separable.
const LONGEST_STEP: f64 = 2.0;

/// A labelled example.
pub struct Observation {
    /// One for each weight.
    pub values: Vec<f32>,
    /// Log-odds that no weight applies to.
    pub offset: f32,
    /// The label.
    pub is_match: bool,
    /// How many examples it counts for.
    pub count: f32,
}

/// What is believed of a weight before any example.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Prior {
    pub mean: f32,
    pub variance: f32,
}

/// The probability that has these log-odds.
pub fn logistic(log_odds: f32) -> f32 {
    1.0 / (1.0 + libm::expf(-log_odds))
}

/// The most probable weights.
pub fn fit(observations: &[Observation], priors: &[Prior]) -> Vec<f32> {
    let (size, mut weights) = (priors.len(), Vec::from_iter(priors.iter().map(|prior| prior.mean)));
    for _ in 0..STEPS {
        // The Hessian, with the gradient as a last column.
        let mut system = vec![vec![0.0; size + 1]; size];
        for (place, prior) in priors.iter().enumerate() {
            system[place][place] = f64::from(1.0 / prior.variance);
            system[place][size] = f64::from((prior.mean - weights[place]) / prior.variance);
        }
        for Observation { values, offset, is_match, count } in observations {
            let chance =
                logistic(offset + values.iter().zip(&weights).map(|(value, weight)| value * weight).sum::<f32>());
            let (curvature, error) = (count * chance * (1.0 - chance), count * (f32::from(*is_match) - chance));
            for (row, value) in system.iter_mut().zip(values).filter(|(_, value)| **value != 0.0) {
                row.iter_mut().zip(values).for_each(|(cell, other)| *cell += f64::from(curvature * value * other));
                row[size] += f64::from(error * value);
            }
        }
        let step = solve(system);
        let longest = step.iter().fold(0.0, |longest: f64, part| longest.max(part.abs()));
        let scale = (LONGEST_STEP / longest).min(1.0);
        weights.iter_mut().zip(step).for_each(|(weight, part)| *weight += (scale * part) as f32);
        if longest < 0.01 {
            break;
        }
    }
    weights
}

/// Gauss–Jordan elimination. The matrix is positive definite, so it needs no pivoting.
fn solve(mut system: Vec<Vec<f64>>) -> Vec<f64> {
    for place in 0..system.len() {
        let pivot = Vec::from_iter(system[place].iter().map(|cell| cell / system[place][place]));
        for row in &mut system {
            let factor = row[place];
            row.iter_mut().zip(&pivot).for_each(|(cell, pivot)| *cell -= factor * pivot);
        }
        system[place] = pivot;
    }
    system.iter().map(|row| row[system.len()]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_examples_give_their_own_log_odds_and_none_give_the_prior() {
        let cell = |value, is_match, count| Observation { values: vec![1.0, value], offset: 0.5, is_match, count };
        let table = [cell(0.0, true, 1e4), cell(0.0, false, 4e4), cell(1.0, true, 3e4), cell(1.0, false, 1e4)];
        let priors = [Prior { mean: 1.0, variance: 1.0 }; 2];
        let weights = fit(&table, &priors);
        assert!(
            (weights[0] + 0.5 - 0.25f32.ln()).abs() < 0.01 && (weights[1] - 12f32.ln()).abs() < 0.01,
            "{weights:?}"
        );
        assert_eq!(fit(&[], &priors), [1.0, 1.0]);
    }
}
