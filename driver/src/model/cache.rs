//! The cache of models, laid out as Hugging Face's own clients have it, so that a model is fetched once for all.
//!
//! `refs/main` names a commit, `snapshots/COMMIT/` has its files, and `.no_exist/COMMIT/` notes those that it lacks. A
//! file appears only when it is whole, so reading needs no lock.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use quadmill_embedding::{Files, Model};
use quadmill_engine::progress;

use super::hub::{self, Hub};
use super::variable;

/// The place of one model in the cache.
pub struct Cache {
    pub dir: PathBuf,
}

impl Cache {
    pub fn of(name: &str) -> Result<Self> {
        let under = |name, path: &str| variable(name).map(|dir| Path::new(&dir).join(path));
        let root = under("HF_HUB_CACHE", "")
            .or_else(|| under("HF_HOME", "hub"))
            .or_else(|| under("XDG_CACHE_HOME", "huggingface/hub"))
            .or_else(|| under("HOME", ".cache/huggingface/hub"))
            .context("there is no place to keep models; set HF_HOME")?;
        Ok(Self { dir: root.join(format!("models--{}", name.replace('/', "--"))) })
    }

    /// The model, if it has all files that it cannot do without.
    pub fn files(&self) -> Option<Files> {
        let files = self.snapshot(&self.commit()?);
        files.0.values().all(|path| path.exists()).then_some(files)
    }

    /// Whether there is nothing left to ask the hub.
    pub fn is_complete(&self) -> bool {
        let mut names = Files::CONFIGS.into_iter().chain(Files::DATA);
        self.commit().is_some_and(|commit| names.all(|name| self.knows(&commit, name)))
    }

    /// Fetches what is missing. The large files are fetched only for a model that is supported.
    pub fn fill(&self, hub: &Hub) -> Result<()> {
        let _lock = self.lock().with_context(|| format!("cannot write to {}", self.dir.display()))?;
        let commit = match self.commit() {
            Some(commit) => commit,
            None => hub.latest_commit()?,
        };
        Files::CONFIGS.iter().try_for_each(|name| self.fetch(hub, &commit, name))?;
        Model::check_configs(&self.snapshot(&commit))?;
        Files::DATA.iter().try_for_each(|name| self.fetch(hub, &commit, name))?;
        self.store(&self.dir.join("refs/main"), commit.as_bytes())
    }

    fn commit(&self) -> Option<String> {
        fs::read_to_string(self.dir.join("refs/main")).ok().filter(|commit| hub::is_commit(commit))
    }

    fn snapshot(&self, commit: &str) -> Files {
        Files::in_folder(&self.dir.join("snapshots").join(commit))
    }

    /// Where a file lies, and where it is noted that there is none.
    fn places(&self, commit: &str, name: &str) -> [PathBuf; 2] {
        ["snapshots", ".no_exist"].map(|folder| self.dir.join(folder).join(commit).join(name))
    }

    fn knows(&self, commit: &str, name: &str) -> bool {
        let [file, note] = self.places(commit, name);
        file.exists() || Files::is_optional(name) && note.exists()
    }

    fn fetch(&self, hub: &Hub, commit: &str, name: &str) -> Result<()> {
        if self.knows(commit, name) {
            return Ok(());
        }
        let [file, note] = self.places(commit, name);
        match hub.download(commit, name)? {
            Some(content) => self.store(&file, content),
            None if Files::is_optional(name) => self.store(&note, io::empty()),
            None => bail!("it has no {name}, and such a model is not supported"),
        }
    }

    /// Needs the lock. What a killed run has left in the temporary file is overwritten.
    fn store(&self, path: &Path, mut content: impl Read) -> Result<()> {
        let temporary = self.dir.join("quadmill.incomplete");
        let mut write = || {
            let mut file = File::create(&temporary)?;
            io::copy(&mut content, &mut file)?;
            file.sync_data()?;
            fs::create_dir_all(path.parent().unwrap_or(&self.dir))?;
            fs::rename(&temporary, path)
        };
        write()
            .inspect_err(|_| drop(fs::remove_file(&temporary)))
            .with_context(|| format!("cannot save {}", path.display()))
    }

    /// The system lets go of the lock when its process ends.
    fn lock(&self) -> io::Result<File> {
        fs::create_dir_all(&self.dir)?;
        let lock = File::create(self.dir.join("quadmill.lock"))?;
        if lock.try_lock().is_err() {
            progress::say("waiting for another run, which is fetching the model");
            lock.lock()?;
        }
        Ok(lock)
    }
}
