//! The files that the mappers of a job read, handed out to threads, with an account of what went wrong in them.

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Mutex, PoisonError};

use quadmill_streaming::{Error, ErrorKind, Result};

use super::fast_copies::FastCopies;
use crate::submission::{Input, InputFile, Submission};

/// Users' files are mapped in at most so many batches. Each has part files of its own, which a later run can take over.
const MOST_BATCHES: usize = 512;

/// One file to read.
pub struct Source<'a> {
    /// Which of the job's inputs it belongs to.
    pub input: usize,
    pub path: PathBuf,
    /// Absent for a part file.
    pub file: Option<&'a InputFile>,
}

pub struct Sources<'a> {
    submission: &'a Submission<'a>,
    pub all: Vec<Source<'a>>,
    next: AtomicUsize,
    /// The bytes read of each input that is a dataset.
    bytes_read: Vec<AtomicU64>,
    /// The first failure by source and line, so that the message does not depend on which thread was quicker.
    failure: Mutex<Option<((usize, u64), Error)>>,
    /// No source from this one on is worth reading any more.
    failed_source: AtomicUsize,
}

impl<'a> Sources<'a> {
    pub fn of(submission: &'a Submission<'a>, fast_copies: &FastCopies) -> Result<Self> {
        let mut all = Vec::new();
        for (input, kind) in submission.job.inputs.iter().enumerate() {
            match kind {
                Input::Dataset(dataset) => {
                    all.extend(dataset.parts(submission.places)?.into_iter().map(|(path, _)| Source {
                        input,
                        path: fast_copies.quickest(path),
                        file: None,
                    }));
                }
                Input::Files(files) => {
                    all.extend(files.iter().map(|file| Source {
                        input,
                        path: file.location.clone(),
                        file: Some(file),
                    }));
                }
            }
        }
        let bytes_read = submission.job.inputs.iter().map(|_| AtomicU64::new(0)).collect();
        let failed_source = AtomicUsize::new(all.len());
        Ok(Self { submission, all, next: AtomicUsize::new(0), bytes_read, failure: Mutex::new(None), failed_source })
    }

    pub fn are_users_files(&self) -> bool {
        self.all.first().is_some_and(|source| source.file.is_some())
    }

    /// The indexes of sources that no thread has taken yet: a batch of users' files, or all that it comes to.
    pub fn take(&self) -> impl Iterator<Item = usize> {
        let (size, times) =
            if self.are_users_files() { (self.all.len().div_ceil(MOST_BATCHES), 1) } else { (1, usize::MAX) };
        let starts = std::iter::repeat_with(move || self.next.fetch_add(size, Relaxed)).take(times);
        starts.flat_map(move |start| start..start + size).take_while(|&index| self.is_wanted(index))
    }

    pub fn has_more(&self) -> bool {
        self.is_wanted(self.next.load(Relaxed))
    }

    pub fn is_wanted(&self, index: usize) -> bool {
        index < self.failed_source.load(Relaxed)
    }

    pub fn count_read(&self, index: usize, bytes: u64) {
        self.bytes_read[self.all[index].input].fetch_add(bytes, Relaxed);
    }

    pub fn fail(&self, index: usize, line: u64, error: Error) {
        self.failed_source.fetch_min(index, Relaxed);
        let mut failure = self.failure.lock().unwrap_or_else(PoisonError::into_inner);
        if failure.as_ref().is_none_or(|(place, _)| (index, line) < *place) {
            *failure = Some(((index, line), error));
        }
    }

    /// Fails if a source did, or if a dataset was not as long as when it was written.
    pub fn check(&mut self) -> Result<()> {
        if let Some((_, error)) = self.failure.get_mut().unwrap_or_else(PoisonError::into_inner).take() {
            return Err(error);
        }
        for (input, read) in self.submission.job.inputs.iter().zip(&self.bytes_read) {
            if let Input::Dataset(dataset) = input
                && read.load(Relaxed) != dataset.bytes
            {
                let dir = self.submission.places.resolve(dataset.dirs.first().map_or("", String::as_str));
                let message = format!("{} is damaged: it has {read:?} bytes of {}", dir.display(), dataset.bytes);
                return Err(Error::new(ErrorKind::Record, message));
            }
        }
        Ok(())
    }
}
