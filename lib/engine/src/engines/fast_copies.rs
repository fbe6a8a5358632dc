//! Copies of users' part files in binary, for the later jobs of this process.
//!
//! A part file is known by its inode, size and time, since it moves when it is published.

use std::collections::{HashMap, HashSet};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use quadmill_streaming::parts::{Codec, PartWriter};
use quadmill_streaming::{IoContext, Result};

use crate::run_dir::{FAST_COPIES, Places};

#[derive(Default)]
pub struct FastCopies {
    of_parts: Mutex<HashMap<[i128; 4], PathBuf>>,
    count: AtomicUsize,
}

fn identity(part: &Path) -> Option<[i128; 4]> {
    part.metadata().ok().map(|it| [it.ino().into(), it.size().into(), it.mtime().into(), it.mtime_nsec().into()])
}

impl FastCopies {
    pub fn create(&self, places: &Places) -> Result<PartWriter> {
        let dir = places.work.join(FAST_COPIES);
        std::fs::create_dir_all(&dir).doing(|| format!("create {}", dir.display()))?;
        PartWriter::create(&dir, self.count.fetch_add(1, Ordering::Relaxed), Codec::Binary)
    }

    /// Notes that two finished files have the same lines.
    pub fn add(&self, part: &Path, fast_copy: PathBuf) {
        self.of_parts
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(identity(part).map(|part| (part, fast_copy)));
    }

    /// Deletes the copies of those parts that are not `needed`.
    pub fn remove(&self, parts: &[PathBuf], needed: &[PathBuf]) {
        let needed = HashSet::<_>::from_iter(needed.iter().filter_map(|part| identity(part)));
        let mut known = self.of_parts.lock().unwrap_or_else(PoisonError::into_inner);
        for part in parts.iter().filter_map(|part| identity(part)).filter(|part| !needed.contains(part)) {
            // What stays goes with the rest of the work directory.
            let _ = known.remove(&part).map(std::fs::remove_file);
        }
    }

    /// The file that is quickest to read for the lines of `part`.
    pub fn quickest(&self, part: PathBuf) -> PathBuf {
        let known = self.of_parts.lock().unwrap_or_else(PoisonError::into_inner);
        identity(&part).and_then(|identity| known.get(&identity).cloned()).unwrap_or(part)
    }
}
