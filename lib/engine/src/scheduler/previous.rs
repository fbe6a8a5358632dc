//! An earlier run, whose results a run takes over where they still hold.

use std::path::{Path, PathBuf};

use crate::failure::Usage;
use crate::run_dir::{self, DatasetFiles, Manifest, Stored, index};
use crate::storage;
use anyhow::{Context, Result};

/// A finished or unfinished run in another directory.
pub struct Previous {
    /// Absolute.
    pub root: PathBuf,
    /// What it holds.
    pub manifest: Manifest,
}

impl Previous {
    /// Opens `dir` for a run into `out`.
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
            dataset: DatasetFiles { dirs: vec![self.root.join(name).to_str()?.to_owned()], ..stored.dataset },
            ..stored
        })
    }
}

/// Gives a part file a second name, and its index too if it has one.
pub(super) fn link_part(from: &Path, to: &Path) -> std::io::Result<()> {
    let has_index = !storage::is_remote(to) && index::beside(from).is_file();
    storage::link(from, to)?;
    if has_index { storage::link(&index::beside(from), &index::beside(to)) } else { Ok(()) }
}
