//! What a task is given beside its input: parameters and side files.

use std::any::Any;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::blocks::Block;
use crate::parts::PartReader;
use crate::{Error, ErrorKind, Result, Scratch, lines};

/// The same for all tasks of a job.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Setup {
    /// The job's parameters.
    pub params: serde_json::Value,
    /// Small datasets that every task may read whole, by name.
    pub sides: BTreeMap<String, Side>,
    /// Where to put temporary files; by default the system's place for them.
    pub scratch: Option<PathBuf>,
    /// What [`shared`](Self::shared) has loaded.
    #[serde(skip)]
    pub loaded: Arc<Mutex<Vec<Arc<dyn Any + Send + Sync>>>>,
}

impl Setup {
    /// The parameters, or their defaults if the job was given none.
    pub fn params<P: DeserializeOwned + Default>(&self) -> Result<P> {
        if self.params.is_null() {
            return Ok(P::default());
        }
        P::deserialize(&self.params).map_err(|cause| Error::new(ErrorKind::Setup, format!("wrong parameters: {cause}")))
    }

    /// A side file that the job cannot do without.
    pub fn side(&self, name: &str) -> Result<&Side> {
        let missing = || Error::new(ErrorKind::Setup, format!("this job needs a side file: --side {name}=PATH"));
        self.sides.get(name).ok_or_else(missing)
    }

    /// The one table of its type that the job's tasks in this process have. `load` must not ask for another.
    pub fn shared<T: Any + Send + Sync>(&self, load: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(table) = loaded.iter().find_map(|table| table.clone().downcast().ok()) {
            return Ok(table);
        }
        let table = Arc::new(load()?);
        loaded.push(table.clone());
        Ok(table)
    }

    /// The directory for temporary files.
    pub fn scratch(&self) -> Scratch {
        Scratch(self.scratch.clone().unwrap_or_else(std::env::temp_dir))
    }
}

/// A dataset that travels with a job.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Side {
    /// Its part files.
    pub files: Vec<PathBuf>,
    /// The number of lines in them, where known.
    pub lines: Option<u64>,
    /// Lines that are in no file, as in a test.
    #[serde(skip)]
    pub in_memory: Vec<u8>,
}

impl Side {
    /// One file of a folder.
    pub fn of_file(path: PathBuf) -> Self {
        Self { files: vec![path], ..Self::default() }
    }

    /// How many entries to reserve for a table of this dataset.
    pub fn capacity(&self) -> usize {
        self.lines.unwrap_or(0) as usize
    }

    /// Calls `visit` with each line, and fails if there are more or fewer than were written.
    pub fn for_each(&self, visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.for_each_with(PartReader::open, visit)
    }

    /// As [`for_each`](Self::for_each), for files that `open` knows how to reach.
    pub fn for_each_with(
        &self,
        open: impl Fn(&Path) -> Result<PartReader<'static>>,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let (mut block, mut found) = (Block::default(), 0);
        lines::records(&self.in_memory).try_for_each(&mut visit)?;
        for file in &self.files {
            let mut reader = open(file)?;
            while reader.read(&mut block)? {
                for line in lines::records(&block) {
                    found += 1;
                    visit(line)?;
                }
            }
        }
        match self.lines {
            Some(written) if written != found => {
                let place = self.files.first().and_then(|file| file.parent()).unwrap_or("a side file".as_ref());
                let message = format!("{} is damaged: it has {found} lines of {written}", place.display());
                Err(Error::new(ErrorKind::Record, message))
            }
            _ => Ok(()),
        }
    }
}
