//! The arguments of one job.

use std::path::PathBuf;

use serde_json::Value;

use crate::join::JoinTable;
use crate::{Dataset, Folder, Footprint, RecordType, params};

/// Which job to run, and on what.
pub struct Call {
    /// That of its [`JobType`](super::JobType).
    pub name: &'static str,
    /// Its parameters.
    pub params: Value,
    /// In the order of the job type's inputs.
    pub inputs: Vec<Dataset<()>>,
    /// By their names.
    pub tables: Vec<(&'static str, Dataset<()>)>,
    /// The files of its folders, by their names as side files.
    pub files: Vec<(String, PathBuf)>,
    /// What the tables take once loaded.
    pub memory: u64,
}

impl Call {
    /// A call without tables.
    pub fn new(name: &'static str, params: Vec<(&str, Value)>, inputs: Vec<Dataset<()>>) -> Self {
        Self { name, params: params::joined(params), inputs, tables: Vec::new(), files: Vec::new(), memory: 0 }
    }

    /// Adds a table that is loaded into an `M`.
    pub fn add_table<M: Footprint, R>(&mut self, name: &'static str, table: Option<&Dataset<R>>) {
        self.memory += table.map_or(0, M::memory_for);
        self.tables.extend(table.map(|table| (name, table.erased())));
    }

    /// Adds the files of a folder.
    pub fn add_folder(&mut self, name: &str, folder: &Folder) {
        self.files.extend(folder.iter().map(|(file, path)| (format!("{name}/{file}"), path.clone())));
    }

    /// Adds the table of a join: as a side file if it fits, and else as the first input of the job `in_reducers`.
    pub fn add_join<V: RecordType, R>(
        &mut self,
        name: &'static str,
        table: &Dataset<R>,
        entries_per_row: u64,
        in_reducers: &'static str,
        fits: &dyn Fn(u64) -> bool,
    ) {
        // A table that grows has its old and its new slots for a moment.
        let growth = if entries_per_row > 1 { 2 } else { 1 };
        let memory = JoinTable::memory::<V>(table.lines() * entries_per_row * growth, table.bytes());
        if fits(memory) {
            self.memory += memory;
            self.tables.push((name, table.erased()));
        } else {
            self.name = in_reducers;
            self.inputs.insert(0, table.erased());
        }
    }
}
