//! Files that are no datasets, and that every task of a job may read. They travel as side files.

use std::any::Any;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::Result;
use crate::untyped::Setup;

/// Where each file of a folder lies, by its name in the folder. The step's fingerprint must cover their content.
pub type Folder = BTreeMap<String, PathBuf>;

/// A [`Folder`] as a task is given it. Its file `FILE` is the side file `NAME/FILE`.
pub struct SideFolder {
    setup: Setup,
    name: &'static str,
}

impl SideFolder {
    /// The folder `name`.
    pub fn new(setup: &Setup, name: &'static str) -> Self {
        Self { setup: setup.clone(), name }
    }

    /// The one `T` that all of the job's tasks in this process share. `load` must not ask for another.
    pub fn shared<T: Any + Send + Sync>(&self, load: impl FnOnce(Folder) -> Result<T>) -> Result<Arc<T>> {
        let files = self.setup.sides.iter().filter_map(|(name, side)| {
            Some((name.strip_prefix(self.name)?.strip_prefix('/')?.to_owned(), side.files.first()?.clone()))
        });
        self.setup.shared(|| load(files.collect()).map(Arc::new))
    }
}
