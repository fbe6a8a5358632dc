//! Named sums, the only thing that tasks tell the driver.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Sums by name. Hadoop allows a job 120 of them, with names of up to 64 characters and no comma.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Counters(BTreeMap<String, i64>);

impl Counters {
    /// Adds to a counter. Zero creates none, so that all engines list the same counters.
    pub fn add(&mut self, name: &str, amount: i64) {
        match self.0.get_mut(name) {
            Some(sum) => *sum = sum.saturating_add(amount),
            None if amount == 0 => {}
            None => drop(self.0.insert(name.to_owned(), amount)),
        }
    }

    /// Adds all of `other`.
    pub fn merge(&mut self, other: &Self) {
        for (name, amount) in other.iter() {
            self.add(name, amount);
        }
    }

    /// A counter that only grows; zero if it is absent.
    pub fn get(&self, name: &str) -> u64 {
        self.0.get(name).map_or(0, |&sum| sum.max(0).unsigned_abs())
    }

    /// All counters, by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, i64)> {
        self.0.iter().map(|(name, &sum)| (name.as_str(), sum))
    }
}
