//! Handles to sets of records.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

/// The lines that jobs wrote, which are all records of the type `R`. The default has none.
///
/// An intermediate is deleted before the next job once its last handle is dropped.
pub struct Dataset<R> {
    /// Whoever runs the jobs knows what these are: directories for an engine, text for the harness.
    places: Vec<Arc<dyn Any + Send + Sync>>,
    lines: u64,
    bytes: u64,
    // As a function's argument, so that `Dataset<Quad<'_>>` in a signature passes for `Dataset<Quad<'static>>`.
    record: PhantomData<fn(R)>,
}

impl<R> Dataset<R> {
    /// The number of lines, with repeats.
    pub fn lines(&self) -> u64 {
        self.lines
    }

    /// Their size, uncompressed.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Whether it has no line.
    pub fn is_empty(&self) -> bool {
        self.lines == 0
    }

    /// The lines of both.
    #[must_use]
    pub fn and(&self, other: &Self) -> Self {
        let places = [&self.places[..], &other.places].concat();
        Self { places, lines: self.lines + other.lines, bytes: self.bytes + other.bytes, record: PhantomData }
    }

    /// The same lines as records of another type.
    pub fn read_as<T>(&self) -> Dataset<T>
    where
        R: ReadsAs<T>,
    {
        assume_type(self.erased())
    }

    /// The same lines without their type.
    pub fn erased(&self) -> Dataset<()> {
        Dataset { places: self.places.clone(), lines: self.lines, bytes: self.bytes, record: PhantomData }
    }
}

impl Dataset<()> {
    /// The lines in one place.
    pub fn new(place: Arc<dyn Any + Send + Sync>, lines: u64, bytes: u64) -> Self {
        Self { places: vec![place], lines, bytes, record: PhantomData }
    }

    /// Where the lines are.
    pub fn places<P: Any>(&self) -> impl Iterator<Item = &P> {
        self.places.iter().filter_map(|place| place.downcast_ref())
    }
}

/// Gives lines the type that their job or their name declares.
#[allow(clippy::needless_pass_by_value, reason = "the handles move")]
pub fn assume_type<R>(Dataset { places, lines, bytes, .. }: Dataset<()>) -> Dataset<R> {
    Dataset { places, lines, bytes, record: PhantomData }
}

impl<R> Clone for Dataset<R> {
    fn clone(&self) -> Self {
        assume_type(self.erased())
    }
}

impl<R> Default for Dataset<R> {
    fn default() -> Self {
        Self { places: Vec::new(), lines: 0, bytes: 0, record: PhantomData }
    }
}

/// Every line of this record is also a line of `T`.
pub trait ReadsAs<T> {}

/// The name under which one step hands a dataset to others, and under which users know it if it is public.
pub struct DatasetName<R>(&'static str, PhantomData<fn() -> R>);

impl<R> DatasetName<R> {
    /// Declares the name.
    pub const fn new(name: &'static str) -> Self {
        Self(name, PhantomData)
    }

    /// The name as text.
    pub const fn name(self) -> &'static str {
        self.0
    }
}

impl<R> Clone for DatasetName<R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for DatasetName<R> {}
