//! A run directory, opened for reading.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde::de::DeserializeOwned;

use crate::progress;
use crate::run_dir::{self, Dataset, Manifest, Places, Status};

pub struct Results {
    dir: PathBuf,
    manifest: Manifest,
}

impl Results {
    pub fn open(dir: &Path) -> Result<Self> {
        let no_run = || format!("there is no run directory at {}", dir.display());
        Ok(Self { dir: dir.to_owned(), manifest: run_dir::read_manifest(dir)?.with_context(no_run)? })
    }

    pub fn has(&self, name: &str) -> bool {
        self.manifest.published(name).is_some()
    }

    /// Fails unless the run kept all of these datasets. `purpose` completes "to …".
    pub fn need(&self, names: &[&str], purpose: &str) -> Result<()> {
        let missing: Vec<_> = names.iter().copied().filter(|name| !self.has(name)).collect();
        match &missing[..] {
            [] => Ok(()),
            _ => bail!(
                "to {purpose}, {} needs {}; run again with them in --only",
                self.dir.display(),
                missing.join(", ")
            ),
        }
    }

    pub fn dataset(&self, name: &str) -> Result<&Dataset> {
        let dir = self.dir.display();
        match self.manifest.published(name) {
            Some(stored) if stored.dataset.is_intact(&Places::in_dir(&self.dir)) => {
                if stored.outdated {
                    progress::say(&format!("warning: {name} is from before the unfinished run in {dir}"));
                }
                Ok(&stored.dataset)
            }
            Some(_) => bail!("{} is damaged; the same `quadmill run` makes it again", self.dir.join(name).display()),
            None if self.manifest.status == Status::Unfinished => {
                bail!("{dir} has no {name} yet: its run is unfinished")
            }
            None => bail!("{dir} has no {name}; run again with {name} in --only"),
        }
    }

    /// Calls `visit` with each line of a dataset, in no order and with repeats.
    pub fn for_each(&self, name: &str, visit: impl FnMut(&[u8]) -> quadmill_streaming::Result<()>) -> Result<()> {
        Ok(self.dataset(name)?.for_each(&Places::in_dir(&self.dir), visit)?)
    }

    /// A setting of the run; its default if the version that ran had none.
    pub fn setting<T: DeserializeOwned + Default>(&self, section: &str, name: &str) -> T {
        T::deserialize(&self.manifest.settings[section][name]).unwrap_or_default()
    }
}
