//! Where all that is found in a file goes.

use quadmill_streaming::Result;

use super::{Document, Mend, Piece, Syntax, Unreadable};
use crate::Quad;

/// Text that gave no statement.
#[derive(Clone, Copy)]
pub struct Rejection<'a> {
    /// What it stands in.
    pub document: &'a Document,
    /// The line that it is on, or starts on.
    pub line: u64,
    /// Why it gave none.
    pub reason: &'a str,
    /// The text, or its start.
    pub text: &'a [u8],
    /// False if the document is valid all the same.
    pub is_error: bool,
}

/// What a user may want to know of a document, beside its statements and its rejects.
#[derive(Clone, Debug, PartialEq)]
pub enum Note {
    /// It is not read at all.
    Skipped(Unreadable),
    /// Its content is in another syntax than this one, which its name or its media type promises.
    Mislabelled(Syntax),
    /// It has neither a statement nor a reject, for this reason.
    Empty(String),
    /// One error has cost the rest of it, or many have cost all of it. The error is among the rejects too.
    #[allow(missing_docs)]
    Lost { line: u64, reason: String, percent: Option<u64> },
    /// A value is ignored, since no JSON-LD context maps this key to an IRI.
    UnmappedKey(String),
    /// It needs the JSON-LD context of this URL, which is not known.
    MissingContext(String),
    /// It is a page that says that its RDF is at this URL.
    Alternate(String),
    /// It is a response that an archive has recorded.
    Response,
    /// It is this JSON-LD context, and [`Options::only_contexts`](super::Options::only_contexts) is set.
    Context(Vec<u8>),
}

/// Takes what a [`Reader`](super::Reader) finds.
pub trait Handler {
    /// The next statement is on this line. That is not said of N-Quads and N-Triples.
    fn at_line(&mut self, _line: u64) {}

    /// A statement, mended if need be.
    fn quad(&mut self, quad: Quad<'_>) -> Result<()>;

    /// Text that gave no statement.
    fn reject(&mut self, rejection: Rejection<'_>) -> Result<()>;

    /// So many statements or lines have needed this mending.
    fn mended(&mut self, _mend: Mend, _times: u64) {}

    /// Something else about a document.
    fn note(&mut self, _document: &Document, _note: Note) {}

    /// An archive has recorded a redirect. Both URLs are spelt as terms.
    fn redirect(&mut self, _from: &str, _to: &str) -> Result<()> {
        Ok(())
    }

    /// May take a piece to another thread, which gives it to [`read_piece`](super::read_piece).
    fn offer(&mut self, piece: Piece) -> Result<Option<Piece>> {
        Ok(Some(piece))
    }
}
