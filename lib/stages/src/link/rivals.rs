//! How a candidate stands among the others that an entity has in one dataset.
//!
//! A similarity of 0.6 means much if the next candidates have 0.2, and little if they have 0.58.

use serde::{Deserialize, Serialize};

use super::weights;

/// How many of the most similar candidates decide the level of the rivals.
pub const MOST_RIVALS: usize = 12;

/// What one side of a pair says of its other candidates in the dataset of the other side.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Rivals {
    /// Their [`level`].
    pub level: f32,
    /// Their summed odds under the starting weights, or 0 if they do not exclude the other side.
    pub odds: f32,
}

/// The mean resemblance of the two best rivals of the candidate at `place`. The `resemblances` fall.
///
/// In a dataset with duplicates, those near the best may all be right, and so they are no rivals of one another.
pub fn level(resemblances: &[f32], place: usize, has_duplicates: bool) -> f32 {
    let at = |place: usize| resemblances.get(place).copied().unwrap_or(0.0);
    let near_best = if has_duplicates { weights::NEAR_BEST * at(0) } else { f32::INFINITY };
    let leaders = resemblances.iter().take_while(|&&resemblance| resemblance >= near_best).count().max(1);
    match place {
        // The list was cut before the first rival, which is taken to be one more such step down.
        _ if place < leaders && leaders == resemblances.len() && leaders + 1 >= weights::MOST_OF_ONE_DATASET => {
            weights::NEAR_BEST * near_best
        }
        _ if place < leaders => (at(leaders) + at(leaders + 1)) / 2.0,
        1 => (at(0) + at(2)) / 2.0,
        _ => (at(0) + at(1)) / 2.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn duplicates_are_no_rivals_of_one_another() {
        let levels = |has_duplicates| [0, 1, 2].map(|place| level(&[1.0, 0.875, 0.5, 0.25], place, has_duplicates));
        assert_eq!(levels(false), [0.6875, 0.75, 0.9375]);
        assert_eq!(levels(true), [0.375, 0.375, 0.9375]);
        assert_eq!(level(&[0.5], 0, false), 0.0);
    }
}
