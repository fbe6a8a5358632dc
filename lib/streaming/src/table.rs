//! The datasets that every task of a job may read whole. They travel as side files.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

use crate::untyped::Setup;
use crate::{Dataset, Id, IdMap, RecordType, Result, TextTable};

/// What a table is loaded into, which decides how much memory it takes.
pub trait Footprint {
    /// The most memory for a table of so many lines and bytes of text.
    fn memory(lines: u64, bytes: u64) -> u64;

    /// That for this dataset.
    fn memory_for<R>(table: &Dataset<R>) -> u64 {
        Self::memory(table.lines(), table.bytes())
    }
}

impl<V: Copy + Default> Footprint for IdMap<V> {
    fn memory(lines: u64, _: u64) -> u64 {
        lines * Self::BYTES_PER_ENTRY
    }
}

impl Footprint for TextTable {
    fn memory(lines: u64, bytes: u64) -> u64 {
        lines * Self::BYTES_PER_ENTRY + bytes
    }
}

/// A table that takes `N` bytes for each byte of its text.
pub struct PerByte<const N: u64>;

impl<const N: u64> Footprint for PerByte<N> {
    fn memory(_: u64, bytes: u64) -> u64 {
        N * bytes
    }
}

/// A table of the records `R` as a task is given it, to be loaded into an `M`.
pub struct Table<R, M> {
    setup: Setup,
    name: &'static str,
    types: PhantomData<fn(R, M)>,
}

impl<R: RecordType, M> Table<R, M> {
    /// The side file `name`. A task that is run by hand need not be given those that it does not read.
    pub fn new(setup: &Setup, name: &'static str) -> Self {
        Self { setup: setup.clone(), name, types: PhantomData }
    }

    /// Itself, if the job has it.
    pub fn if_given(self) -> Option<Self> {
        self.setup.sides.contains_key(self.name).then_some(self)
    }

    /// How many entries to reserve for it.
    pub fn capacity(&self) -> usize {
        self.setup.side(self.name).map_or(0, |side| side.capacity())
    }

    /// Calls `visit` with each record.
    pub fn for_each(&self, visit: impl FnMut(R::Of<'_>) -> Result<()>) -> Result<()> {
        self.setup.side(self.name)?.for_each::<R>(visit)
    }

    /// The one `T` that all of the job's tasks in this process share. `load` must not ask for another.
    pub fn shared<T: Any + Send + Sync>(&self, load: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        self.setup.shared(|| load().map(Arc::new))
    }

    /// The same for a `T` that later jobs may get too, if they have this table and the `other` one. So `load` must read
    /// nothing else. It also says how much memory the `T` takes.
    pub fn kept<T: Any + Send + Sync, S, N>(
        &self,
        other: Option<&Table<S, N>>,
        load: impl FnOnce() -> Result<(T, u64)>,
    ) -> Result<Arc<T>> {
        let sides = [Some(self.name), other.map(|table| table.name)].into_iter().flatten();
        let files = sides.filter_map(|name| self.setup.sides.get(name)).flat_map(|side| side.files.clone());
        self.setup.shared(|| self.setup.kept.get_or_load(files.collect(), load))
    }
}

impl<R: RecordType, V: Copy + Default> Table<R, IdMap<V>> {
    /// Loads the entry of each record.
    pub fn id_map(&self, mut entry: impl FnMut(R::Of<'_>) -> (Id, V)) -> Result<Arc<IdMap<V>>> {
        let fill = |insert: &mut dyn FnMut(Id, V)| {
            self.for_each(|record| {
                let (id, value) = entry(record);
                insert(id, value);
                Ok(())
            })
        };
        IdMap::build(self.capacity(), fill).map(Arc::new)
    }
}
