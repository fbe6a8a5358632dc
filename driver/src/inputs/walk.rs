//! From arguments to files: folders and globs.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use quadmill_engine::storage;
use quadmill_rdf::read;

use super::{FoundFile, Skipped};

#[derive(Default)]
pub struct Walk {
    out: Option<PathBuf>,
    /// Each file, and whether an argument named it by itself.
    pub found: Vec<(FoundFile, bool)>,
    pub skipped: Vec<Skipped>,
    /// The crawls that it came upon.
    pub crawls: Vec<PathBuf>,
    /// Real paths, so that links and overlapping arguments neither repeat a file nor loop.
    visited: HashSet<PathBuf>,
}

impl Walk {
    /// A walk that passes over all under `out`.
    pub fn avoiding(out: &Path) -> Self {
        Self { out: storage::exists(out).then(|| storage::real_path(out)), ..Self::default() }
    }

    pub fn argument(&mut self, argument: &Path) -> Result<()> {
        let is_glob = |pattern: &&str| pattern.contains(['*', '?', '[', '{']) && !storage::exists(argument);
        let Some(pattern) = argument.to_str().filter(is_glob) else { return self.named(argument, true) };
        let matches = storage::glob(pattern).with_context(|| format!("cannot expand {pattern}"))?;
        if matches.is_empty() {
            bail!("no file matches {pattern}");
        }
        matches.iter().try_for_each(|path| self.named(path, false))
    }

    fn named(&mut self, path: &Path, by_itself: bool) -> Result<()> {
        let is_output = |out: &PathBuf| storage::real_path(path).starts_with(out);
        if self.out.as_ref().is_some_and(is_output) {
            if by_itself {
                bail!("the input {} lies in the run directory; choose another --out", path.display());
            }
            return Ok(());
        }
        let name = if storage::is_dir(path) { "".as_ref() } else { path.file_name().unwrap_or_default() };
        self.visit(path, name.as_ref(), by_itself)
    }

    fn visit(&mut self, path: &Path, name: &Path, by_itself: bool) -> Result<()> {
        let real_path = storage::real_path(path);
        if Some(&real_path) == self.out.as_ref() || !self.visited.insert(real_path.clone()) {
            return Ok(());
        }
        if !storage::is_dir(path) {
            match FoundFile::at(path, real_path, name)? {
                file if file.is_stream && !by_itself => self.skip(path, "it is no regular file"),
                file => self.found.push((file, by_itself)),
            }
            return Ok(());
        }
        if let Some(is_finished) = quadmill_crawl::is_finished(path)? {
            ensure!(is_finished, "the crawl in {} is unfinished; the same `quadmill crawl` resumes it", path.display());
            self.crawls.push(path.to_owned());
            return self.visit(&path.join(quadmill_crawl::QUADS), &name.join(quadmill_crawl::QUADS), false);
        }
        for (entry, _) in storage::list(path).with_context(|| format!("cannot read {}", path.display()))? {
            let inside = path.join(&entry);
            if let Some(reason) = read::reason_to_skip(&entry.to_string_lossy()) {
                self.skip(&inside, reason);
            } else if quadmill_engine::run_dir::is_run_dir(&inside) {
                self.skip(&inside, "it is a run directory");
            } else {
                self.visit(&inside, &name.join(&entry), false)?;
            }
        }
        Ok(())
    }

    fn skip(&mut self, path: &Path, reason: &str) {
        self.skipped.push(Skipped {
            path: path.display().to_string(),
            reason: reason.to_owned(),
            is_unsupported: false,
        });
    }
}
