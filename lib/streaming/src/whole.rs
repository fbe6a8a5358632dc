//! A user's file that cannot be cut into lines. One mapper reads it, and may hand pieces of it to idle ones.

use std::any::Any;
use std::io::Read;
use std::path::Path;

use crate::{RawFile, Result};

/// Work that any mapper of the same job can do. Only those mappers know what is in it.
pub type Piece = Box<dyn Any + Send>;

/// What a mapper gets of such a file.
pub struct WholeFile<'a> {
    /// Which file it is.
    pub file: &'a RawFile,
    /// Its content, decompressed.
    pub text: &'a mut dyn Read,
    /// Where exactly that content lies on this machine, if it does, for formats that are not read from start to end.
    pub location: Option<&'a Path>,
    /// A directory for temporary files, if not the system's.
    pub scratch: Option<&'a Path>,
    /// The other mappers.
    pub helpers: &'a dyn Helpers,
}

/// The mappers that have run out of files. What is written must not depend on which mapper gets a piece.
pub trait Helpers {
    /// Gives the piece back if nobody is waiting for one. Fails once the job has.
    fn offer(&self, piece: Piece) -> Result<Option<Piece>>;
}

/// A task in a process of its own has no helpers.
pub struct NoHelpers;

impl Helpers for NoHelpers {
    fn offer(&self, piece: Piece) -> Result<Option<Piece>> {
        Ok(Some(piece))
    }
}
