//! Tables that outlast their job, because they are costly to build and several jobs in a row need them.

use std::any::{Any, TypeId};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::Result;

/// What a table is, and the files that it was built from. A file's name stands for its content.
type Key = (TypeId, Vec<PathBuf>);

#[derive(Debug)]
struct Kept {
    key: Key,
    table: Arc<dyn Any + Send + Sync>,
    bytes: u64,
}

/// Those of one process, the most recently used last.
#[derive(Debug, Default)]
pub struct KeptTables(Mutex<Vec<Kept>>);

impl KeptTables {
    fn tables(&self) -> MutexGuard<'_, Vec<Kept>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The `T` of these files. `load` also says how much memory it takes.
    pub(crate) fn get_or_load<T: Any + Send + Sync>(
        &self,
        files: Vec<PathBuf>,
        load: impl FnOnce() -> Result<(T, u64)>,
    ) -> Result<Arc<T>> {
        let key = (TypeId::of::<T>(), files);
        let known = self.tables().iter().find(|kept| kept.key == key).map(|kept| (kept.table.clone(), kept.bytes));
        let (table, bytes) = match known.and_then(|(table, bytes)| Some((table.downcast().ok()?, bytes))) {
            Some(known) => known,
            None => load().map(|(table, bytes)| (Arc::new(table), bytes))?,
        };
        let mut tables = self.tables();
        tables.retain(|kept| kept.key != key);
        tables.push(Kept { key, table: table.clone(), bytes });
        Ok(table)
    }

    /// Drops the oldest of those that no job holds, until they fit in `room`. One whose files all `are_needed` stays.
    pub fn trim(&self, room: u64, are_needed: impl Fn(&[PathBuf]) -> bool) {
        let is_idle = |kept: &Kept| Arc::strong_count(&kept.table) == 1 && !are_needed(&kept.key.1);
        let mut tables = self.tables();
        let mut idle: u64 = tables.iter().filter(|kept| is_idle(kept)).map(|kept| kept.bytes).sum();
        tables.retain(|kept| {
            let goes = idle > room && is_idle(kept);
            idle = idle.saturating_sub(if goes { kept.bytes } else { 0 });
            !goes
        });
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn a_table_is_loaded_again_only_for_other_files_or_after_it_made_room() {
        let (kept, loads) = (KeptTables::default(), Cell::new(0));
        let get =
            |file: &str| kept.get_or_load(vec![file.into()], || Ok((loads.replace(loads.get() + 1), 10))).unwrap();
        assert_eq!(["a", "b", "a", "c"].map(|file| *get(file)), [0, 1, 0, 2]);
        kept.trim(20, |_| false);
        assert_eq!(["a", "c", "b"].map(|file| *get(file)), [0, 2, 3]);
        let _held = get("c");
        kept.trim(0, |files| files == [PathBuf::from("b")]);
        assert_eq!(["a", "b", "c"].map(|file| *get(file)), [4, 3, 2]);
    }
}
