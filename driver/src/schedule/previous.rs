//! An earlier run, whose results a run takes over where they still hold.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use quadmill_engine::failure::Usage;
use quadmill_engine::run_dir::{self, Dataset, Manifest, Stored};
use quadmill_engine::storage;

pub struct Previous {
    /// Absolute.
    pub root: PathBuf,
    pub manifest: Manifest,
}

impl Previous {
    pub fn open(dir: &Path, out: &Path) -> Result<Self> {
        let root = storage::real_path(dir);
        if root == storage::real_path(out) {
            return Err(
                Usage("--previous must be another directory than --out, which is reused anyway".to_owned()).into()
            );
        }
        let manifest =
            run_dir::read_manifest(dir)?.with_context(|| format!("there is no run directory at {}", dir.display()))?;
        Ok(Self { root, manifest })
    }

    /// One of its datasets, as another run reads it.
    pub fn stored(&self, name: &str) -> Option<Stored> {
        let stored = self.manifest.published(name)?.clone();
        Some(Stored {
            dataset: Dataset { dirs: vec![self.root.join(name).to_str()?.to_owned()], ..stored.dataset },
            ..stored
        })
    }

    /// The dataset that tells best which pivots its users saw.
    pub fn pivots(&self) -> Option<(&'static str, Stored)> {
        ["same-as", "identities"].into_iter().find_map(|name| Some((name, self.stored(name)?)))
    }
}
