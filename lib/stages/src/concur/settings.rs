//! The section `[concur]` of the settings.

use std::collections::BTreeMap;

use quadmill_engine::settings::first_fault;
use serde::{Deserialize, Serialize};

/// The most that `max_class` may be, since a reducer holds a class.
const LARGEST_CLASS: u32 = 100_000;

/// What users can set.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// Larger classes are skipped.
    pub max_class: u32,
    /// Unless it is 0: the limit is the largest that gives no more tuples than this.
    pub max_tuples: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { max_class: 38, max_tuples: 0 }
    }
}

impl Settings {
    /// What was expected of the first value that is out of range.
    pub fn fault(&self) -> Option<&'static str> {
        first_fault([(self.max_class <= LARGEST_CLASS, "expected at most 100000")])
    }

    /// No larger class can be used, whatever the other classes are.
    pub fn ceiling(self) -> u32 {
        match self.max_tuples {
            0 => self.max_class,
            // A class may be this large and give few tuples, if most of its members are literals.
            _ => LARGEST_CLASS,
        }
    }

    /// The limit and the tuples that it gives, from the tuples of the classes of each size.
    pub fn choose(self, tuples_by_size: &BTreeMap<u32, u64>) -> (u32, u64) {
        let (mut limit, mut sum) = (1, 0);
        for (&size, &tuples) in tuples_by_size {
            if self.max_tuples > 0 && sum + tuples > self.max_tuples {
                return (size - 1, sum);
            }
            (limit, sum) = (size, sum + tuples);
        }
        (if self.max_tuples == 0 { self.max_class } else { limit }, sum)
    }
}
