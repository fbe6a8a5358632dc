//! Why a model cannot be used.

use std::fmt::Display;
use std::path::{Path, PathBuf};

/// The result of loading or running a model.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A file of a model is missing or damaged, or asks for something that is not supported.
#[derive(Debug, thiserror::Error)]
#[error("cannot use the model file {}: {cause}", file.display())]
pub struct Error {
    file: PathBuf,
    cause: String,
}

impl Error {
    pub(crate) fn new(file: &Path, cause: impl Display) -> Self {
        Self { file: file.to_owned(), cause: cause.to_string() }
    }

    pub(crate) fn unsupported(file: &Path, what: impl Display) -> Self {
        Self::new(file, format_args!("{what} is not supported"))
    }
}
