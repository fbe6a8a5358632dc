//! What is known of a document before it is parsed.

use encoding_rs::Encoding;
use quadmill_streaming::RawFile;

use super::Syntax;

/// A file, a member of an archive, or what came for a URL.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Document {
    /// How messages call its file.
    pub path: String,
    /// How results call its file. A member has the name of its archive, a slash and its own. It is never a path.
    pub name: String,
    /// Keeps its blank nodes apart from those of other documents of that name or URL.
    pub namesakes: u32,
    /// Where it was fetched from. That is the source of all its statements, whatever graphs it names.
    pub url: Option<String>,
    /// How to parse it.
    pub syntax: Syntax,
    /// The encoding that the server has named.
    pub charset: Option<&'static Encoding>,
}

impl From<&RawFile> for Document {
    /// The file's format is the name of a [`Syntax`]; any other is taken for N-Quads.
    fn from(RawFile { path, name, namesakes, format, .. }: &RawFile) -> Self {
        let syntax = Syntax::named(format).unwrap_or_default();
        Self { path: path.clone(), name: name.clone(), namesakes: *namesakes, syntax, ..Self::default() }
    }
}

impl Document {
    /// Such as `dump.zip/a.ttl, line 3`, or `crawl.warc, line 3 of http://a.example/`.
    pub fn place(&self, line: u64) -> String {
        format!("{}, line {line}{}", self.path, self.url.as_ref().map(|url| format!(" of {url}")).unwrap_or_default())
    }
}
