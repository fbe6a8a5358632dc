//! Counts of pairs of numbers with their totals: of relations and types, or of the types at the ends of edges.

use std::sync::Arc;

use foldhash::HashMap;
use itertools::Itertools;
use quadmill_streaming::{PerByte, Result, Table, records};

records! {
    /// The count of two numbers, or a part of it. Either is absent in the count of the other alone.
    pub struct PairCount { #[group] first: Option<u32>, #[group] second: Option<u32>, count: u64 }
}

/// All counts of a table.
pub struct PairCounts(HashMap<[Option<u32>; 2], u64>);

impl PairCounts {
    /// Loads them.
    pub fn load(table: &Table<PairCount, PerByte<3>>) -> Result<Arc<Self>> {
        table.shared(|| {
            let mut counts = HashMap::default();
            table.for_each(|PairCount { first, second, count }| {
                counts.insert([first, second], count);
                Ok(())
            })?;
            Ok(Self(counts))
        })
    }

    /// The count of a pair, of one alone, or of all.
    pub fn get(&self, first: Option<u32>, second: Option<u32>) -> f64 {
        self.0.get(&[first, second]).map_or(0.0, |&count| count as f64)
    }

    /// Each pair with its count, in order.
    pub fn pairs(&self) -> Vec<([u32; 2], u64)> {
        self.0.iter().filter_map(|(key, &count)| Some(([key[0]?, key[1]?], count))).sorted_unstable().collect()
    }
}
