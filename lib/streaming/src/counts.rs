//! Typed counters. [`counters!`](crate::counters) declares a struct of them, and a job has one of its own.

use crate::untyped::Counters;

/// Sums that travel as named counters.
pub trait Counts: Clone + Default + Send + Sync + 'static {
    /// Adds them to `counters`. `name` is that of the field, which only a plain number uses.
    fn add_to(&self, name: &str, counters: &mut Counters);

    /// Reads them back.
    fn read(name: &str, counters: &Counters) -> Self;
}

impl Counts for u64 {
    fn add_to(&self, name: &str, counters: &mut Counters) {
        counters.add(name, (*self).try_into().unwrap_or(i64::MAX));
    }

    fn read(name: &str, counters: &Counters) -> Self {
        counters.get(name)
    }
}

impl Counts for () {
    fn add_to(&self, _: &str, _: &mut Counters) {}

    fn read(_: &str, _: &Counters) -> Self {}
}

/// A few sentences among the figures of a step. Not for a job, whose counters must have short names.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Notes(pub Vec<String>);

impl Counts for Notes {
    fn add_to(&self, name: &str, counters: &mut Counters) {
        self.0.iter().for_each(|note| counters.add(&format!("{name}: {note}"), 1));
    }

    fn read(name: &str, counters: &Counters) -> Self {
        Self(
            counters
                .iter()
                .filter_map(|(own, _)| Some(own.strip_prefix(name)?.strip_prefix(": ")?.to_owned()))
                .collect(),
        )
    }
}

/// A few kinds of thing, each with a counter of its own.
pub trait CounterKey: Copy + PartialEq + Send + Sync + 'static {
    /// All kinds.
    fn all() -> impl IntoIterator<Item = Self>;

    /// The name of its counter.
    fn counter(self) -> impl AsRef<str>;
}

/// A count for each kind.
#[derive(Clone, Debug, PartialEq)]
pub struct CountsBy<K>(Vec<(K, u64)>);

impl<K: CounterKey> Default for CountsBy<K> {
    fn default() -> Self {
        Self(K::all().into_iter().map(|key| (key, 0)).collect())
    }
}

impl<K: CounterKey> CountsBy<K> {
    /// Adds to the count of `key`.
    pub fn add(&mut self, key: K, amount: u64) {
        self.0.iter_mut().filter(|(own, _)| *own == key).for_each(|(_, count)| *count = count.saturating_add(amount));
    }

    /// The count of `key`.
    pub fn get(&self, key: K) -> u64 {
        self.iter().find(|(own, _)| *own == key).map_or(0, |(_, count)| count)
    }

    /// The counts that are not zero, in the order of [`CounterKey::all`].
    pub fn iter(&self) -> impl Iterator<Item = (K, u64)> {
        self.0.iter().copied().filter(|&(_, count)| count > 0)
    }
}

impl<K: CounterKey> Counts for CountsBy<K> {
    fn add_to(&self, _: &str, counters: &mut Counters) {
        self.iter().for_each(|(key, count)| count.add_to(key.counter().as_ref(), counters));
    }

    fn read(_: &str, counters: &Counters) -> Self {
        Self(K::all().into_iter().map(|key| (key, counters.get(key.counter().as_ref()))).collect())
    }
}
