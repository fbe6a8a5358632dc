use std::io::Read;
use std::sync::Arc;

use quadmill_rdf::read::contexts::Copy;
use quadmill_rdf::read::{self, Document, Handler, Input, Note, Options, Rejection, Syntax};
use quadmill_rdf::{Quad, term};
use quadmill_stages::ingest::FilePosition;
use quadmill_stages::ingest::jobs::contexts::{Map, Out, Setup};
use quadmill_streaming::whole::WholeFile;
use quadmill_streaming::{Error, ErrorKind, FromSetup, Origin, Result, lines};

use super::read::bad_line;

/// A file that the user has given for a URL counts before what a crawl has stored of it.
const GIVEN: u8 = 0;
const STORED: u8 = 1;

#[derive(Clone)]
pub struct Mapper(Arc<Options>);

impl FromSetup<Setup> for Mapper {
    fn from_setup(Setup { options, .. }: &Setup) -> Result<Self> {
        Ok(Self(Arc::new(Options { only_contexts: true, ..options.clone() })))
    }
}

impl Map for Mapper {
    /// What a crawl has stored.
    fn lines(&mut self, origin: Origin, block: &[u8], out: &mut Out) -> Result<()> {
        (origin.line..).zip(lines::text(block)).try_for_each(|(number, line)| {
            let (path, position) =
                (origin.file.map_or("stdin", |file| &file.path), FilePosition::new(number, origin.split_start, None));
            let copy = serde_json::from_slice(line).map_err(|cause| bad_line(path, &position, &cause.to_string()))?;
            out.contexts.push_value(&(STORED, copy))
        })
    }

    /// A web archive, or a single context whose name is its URL.
    fn whole(&mut self, WholeFile { file, text, location, scratch, .. }: WholeFile, out: &mut Out) -> Result<()> {
        let document = Document::from(file);
        if document.syntax == Syntax::Warc {
            let mut found = Found(Vec::new());
            read::read_file(
                &self.0,
                document,
                Input { content: text, bytes: file.bytes, location, scratch },
                &mut found,
            )?;
            return found.0.into_iter().try_for_each(|copy| out.contexts.push_value(&(STORED, copy)));
        }
        let mut bytes = Vec::new();
        text.take(self.0.max_statement as u64).read_to_end(&mut bytes).map_err(|cause| file.unreadable(&cause))?;
        let fault = |reason| Error::new(ErrorKind::Input, format!("cannot read {}: {reason}", file.path));
        out.contexts.push_value(&(GIVEN, Copy::of_document(&file.name, &bytes).map_err(fault)?))
    }
}

struct Found(Vec<Copy>);

impl Handler for Found {
    fn quad(&mut self, _: Quad<'_>) -> Result<()> {
        Ok(())
    }

    /// A record that cannot be read is no context. If the archive is input too, it is rejected there.
    fn reject(&mut self, _: Rejection<'_>) -> Result<()> {
        Ok(())
    }

    fn note(&mut self, document: &Document, note: Note) {
        if let (Note::Context(text), Some(url)) = (note, &document.url) {
            self.0.extend(Copy::of_document(url, &text));
        }
    }

    fn redirect(&mut self, from: &str, to: &str) -> Result<()> {
        let [from, to] = [from, to].map(|url| String::from_utf8_lossy(term::text(url.as_bytes())));
        self.0.push(Copy::of_redirect(&from, &to));
        Ok(())
    }
}
