//! From users' files to quads and redirects.

use std::io::{self, Read};

use quadmill_rdf::Quad;
use quadmill_rdf::read::{self, Handler, Options, Reader};
use quadmill_stages::identity;
use quadmill_stages::ingest::{self, Position, Redirect, Reject, Tally};
use quadmill_stages::schema::Part;
use quadmill_streaming::{Error, ErrorKind, Id, Mapper, Origin, Output, RawFile, Record, Result, Seen, Setup, lines};

/// Reads RDF in any syntax. Lines that come from no named file are N-Quads from `stdin`.
#[derive(Clone)]
pub struct Ingest {
    options: Options,
    stdin: RawFile,
    reader: Reader,
    sources: Sources,
    files: Vec<(String, u32)>,
}

/// Lists the sources of quads, each at least once.
#[derive(Clone, Default)]
pub struct Sources {
    last: Vec<u8>,
    seen: Seen,
}

impl Sources {
    #[inline]
    fn is_new(&mut self, source: &[u8]) -> bool {
        self.last != source && {
            source.clone_into(&mut self.last);
            self.seen.is_new(Id::of(source))
        }
    }
}

impl Mapper for Sources {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self::default())
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let source = Quad::decode(line)?.source;
        if self.is_new(source) { out.emit(&source) } else { Ok(()) }
    }
}

impl Ingest {
    /// Runs `read` with the reader for `file`, and a handler that writes to `out`.
    fn reading(
        &mut self,
        file: Option<&RawFile>,
        split_start: u64,
        out: &mut Output<'_>,
        read: impl FnOnce(&mut Reader, &mut Writer<'_, '_>) -> Result<()>,
    ) -> Result<()> {
        let is_new =
            |file: &&RawFile| self.files.last().is_none_or(|last| (&last.0, last.1) != (&file.name, file.namesakes));
        self.files.extend(file.filter(is_new).map(|file| (file.name.clone(), file.namesakes)));
        let file = file.unwrap_or(&self.stdin);
        if self.reader.file() != file {
            count_mends(&self.reader, out);
            self.reader = Reader::new(&self.options, file);
        }
        let (rejects_are_errors, sources) = (self.options.rejects_are_errors, &mut self.sources);
        read(&mut self.reader, &mut Writer { file, split_start, rejects_are_errors, sources, out, is_empty: true })
    }
}

fn count_mends(reader: &Reader, out: &mut Output<'_>) {
    reader.mended().for_each(|(mend, count)| out.count(mend.counter(), count));
}

impl Mapper for Ingest {
    fn new(setup: &Setup) -> Result<Self> {
        let options: Options = setup.params()?;
        let stdin = RawFile { path: "stdin".into(), name: "stdin".into(), ..RawFile::default() };
        Ok(Self {
            reader: Reader::new(&options, &stdin),
            options,
            stdin,
            sources: Sources::default(),
            files: Vec::new(),
        })
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        self.map_block(Origin::of_input(input), line, out)
    }

    fn map_block(&mut self, origin: Origin<'_>, block: &[u8], out: &mut Output<'_>) -> Result<()> {
        self.reading(origin.file, origin.split_start, out, |reader, writer| {
            reader.read_lines(block, origin.line, writer)
        })
    }

    fn map_document(&mut self, file: &RawFile, text: &mut dyn Read, out: &mut Output<'_>) -> Result<()> {
        self.reading(Some(file), 0, out, |reader, writer| {
            reader.read_document(text, writer)?;
            writer.out.count(ingest::EMPTY_DOCUMENTS, writer.is_empty.into());
            Ok(())
        })
    }

    fn broke_off(&mut self, origin: Origin<'_>, tail: &[u8], cause: &io::Error, out: &mut Output<'_>) -> Result<()> {
        self.reading(origin.file, origin.split_start, out, |reader, writer| {
            reader.broke_off(origin.line, tail, cause, writer)
        })
    }

    fn finish(&mut self, out: &mut Output<'_>) -> Result<()> {
        count_mends(&self.reader, out);
        let tally = Tally { files: std::mem::take(&mut self.files), counters: out.counters() };
        if tally.files.is_empty() { Ok(()) } else { out.emit_json(ingest::TALLIES, &tally) }
    }
}

struct Writer<'a, 'o> {
    file: &'a RawFile,
    split_start: u64,
    rejects_are_errors: bool,
    sources: &'a mut Sources,
    out: &'a mut Output<'o>,
    is_empty: bool,
}

impl Handler for Writer<'_, '_> {
    #[inline]
    fn quad(&mut self, quad: Quad<'_>) -> Result<()> {
        self.is_empty = false;
        if self.sources.is_new(quad.source) {
            self.out.emit_to(ingest::SOURCES, &quad.source)?;
        }
        if identity::is_same_as(&quad) {
            self.out.emit_to(ingest::LINK_QUADS, &quad)?;
        } else if Part::of(&quad.triple()).is_some() {
            self.out.emit_to(ingest::SCHEMA_QUADS, &quad)?;
        }
        self.out.emit_to(ingest::QUADS, &quad)
    }

    fn reject(&mut self, line: u64, reason: &str, text: &[u8]) -> Result<()> {
        if self.rejects_are_errors {
            return Err(bad_line(&self.file.path, line, self.split_start, reason));
        }
        self.is_empty = false;
        let reject = Reject {
            file: self.file.name.clone(),
            position: Position::new(line, self.split_start),
            reason: reason.to_owned(),
            text: String::from_utf8_lossy(&text[..text.len().min(ingest::REJECT_TEXT_BYTES)]).into_owned(),
        };
        self.out.emit_json(ingest::REJECTS, &reject)
    }
}

fn bad_line(path: &str, line: u64, split_start: u64, reason: &str) -> Error {
    let split = if split_start > 0 { format!(" after byte {split_start}") } else { String::new() };
    Error::new(ErrorKind::Input, format!("{path}, line {line}{split}: {reason}"))
}

/// Reads lines of two URLs, which may stand in brackets and be followed by a dot.
#[derive(Clone)]
pub struct Redirects;

impl Mapper for Redirects {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let Some(from) = words.next().filter(|word| !word.starts_with(b"#")) else { return Ok(()) };
        let to = words.next();
        let nothing_follows = words.find(|&word| word != b".").is_none_or(|word| word.starts_with(b"#"));
        match (read::url_term(from), to.and_then(read::url_term)) {
            (Some(from), Some(to)) if nothing_follows => {
                out.emit(&Redirect { from: from.as_bytes(), to: to.as_bytes() })
            }
            _ => Err(Error::new(ErrorKind::Input, "a redirect is two absolute URLs with white space between them")),
        }
    }

    fn map_block(&mut self, origin: Origin<'_>, block: &[u8], out: &mut Output<'_>) -> Result<()> {
        let path = origin.file.map_or("stdin", |file| &file.path);
        (origin.line..).zip(lines::text(block)).try_for_each(|(number, line)| {
            self.map(origin.input, line, out).map_err(|cause| match cause.kind() {
                ErrorKind::Input => bad_line(path, number, origin.split_start, &cause.to_string()),
                _ => cause,
            })
        })
    }
}
