use std::io::{self, Read};

use quadmill_rdf::Quad;
use quadmill_rdf::read::{Handler, Options, Reader};
use quadmill_stages::identity;
use quadmill_stages::ingest::jobs::read::{Map, Out, Setup};
use quadmill_stages::ingest::{self, FilePosition, Reject};
use quadmill_stages::schema::AxiomPart;
use quadmill_streaming::{Error, ErrorKind, FilesRead, FromSetup, Origin, RawFile, Result};

use super::sources;

/// Lines that come from no named file are N-Quads from `stdin`.
#[derive(Clone)]
pub struct Mapper {
    options: Options,
    stdin: RawFile,
    reader: Reader,
    sources: sources::Mapper,
    files: Vec<(String, u32)>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(Setup { options, .. }: &Setup) -> Result<Self> {
        let stdin = RawFile { path: "stdin".into(), name: "stdin".into(), ..RawFile::default() };
        let reader = Reader::new(options, &stdin);
        Ok(Self { options: options.clone(), stdin, reader, sources: Default::default(), files: Vec::new() })
    }
}

impl Mapper {
    /// The reader for `file`, and a handler that writes to `out`.
    fn open<'a, 'o>(
        &'a mut self,
        file: Option<&'a RawFile>,
        split_start: u64,
        out: &'a mut Out<'o>,
    ) -> (&'a mut Reader, Statements<'a, 'o>) {
        let is_new =
            |file: &&RawFile| self.files.last().is_none_or(|last| (&last.0, last.1) != (&file.name, file.namesakes));
        self.files.extend(file.filter(is_new).map(|file| (file.name.clone(), file.namesakes)));
        let file = file.unwrap_or(&self.stdin);
        if self.reader.file() != file {
            count_mends(&self.reader, out);
            self.reader = Reader::new(&self.options, file);
        }
        let (rejects_are_errors, sources) = (self.options.rejects_are_errors, &mut self.sources);
        (&mut self.reader, Statements { file, split_start, rejects_are_errors, sources, out, is_empty: true })
    }
}

fn count_mends(reader: &Reader, out: &mut Out) {
    reader.mended().for_each(|(mend, count)| out.counters.mended.add(mend, count));
}

impl Map for Mapper {
    fn lines(&mut self, origin: Origin, block: &[u8], out: &mut Out) -> Result<()> {
        let (reader, mut statements) = self.open(origin.file, origin.split_start, out);
        reader.read_lines(block, origin.line, &mut statements)
    }

    fn document(&mut self, file: &RawFile, text: &mut dyn Read, out: &mut Out) -> Result<()> {
        let (reader, mut statements) = self.open(Some(file), 0, out);
        reader.read_document(text, &mut statements)?;
        out.counters.empty_documents += u64::from(statements.is_empty);
        Ok(())
    }

    fn broke_off(&mut self, origin: Origin, tail: &[u8], cause: &io::Error, out: &mut Out) -> Result<()> {
        let (reader, mut statements) = self.open(origin.file, origin.split_start, out);
        reader.broke_off(origin.line, tail, cause, &mut statements)
    }

    fn finish(&mut self, out: &mut Out) -> Result<()> {
        count_mends(&self.reader, out);
        if self.files.is_empty() {
            return Ok(());
        }
        let read = FilesRead::new(std::mem::take(&mut self.files), out.counters);
        out.tallies.push_value(&read.with(ingest::QUADS, &out.quads).with(ingest::REJECTS, &out.rejects))
    }
}

struct Statements<'a, 'o> {
    file: &'a RawFile,
    split_start: u64,
    rejects_are_errors: bool,
    sources: &'a mut sources::Mapper,
    out: &'a mut Out<'o>,
    is_empty: bool,
}

impl Handler for Statements<'_, '_> {
    #[inline]
    fn quad(&mut self, quad: Quad<'_>) -> Result<()> {
        self.is_empty = false;
        self.sources.add(quad.source, &mut self.out.sources)?;
        if identity::is_same_as(&quad) {
            self.out.link_quads.push(&quad)?;
        } else if AxiomPart::of(&quad.triple()).is_some() {
            self.out.schema_quads.push(&quad)?;
        }
        self.out.quads.push(&quad)
    }

    fn reject(&mut self, line: u64, reason: &str, text: &[u8]) -> Result<()> {
        if self.rejects_are_errors {
            return Err(bad_line(&self.file.path, line, self.split_start, reason));
        }
        self.is_empty = false;
        let reject = Reject {
            file: self.file.name.clone(),
            position: FilePosition::new(line, self.split_start),
            reason: reason.to_owned(),
            text: String::from_utf8_lossy(&text[..text.len().min(ingest::REJECT_TEXT_BYTES)]).into_owned(),
        };
        self.out.rejects.push_value(&reject)
    }
}

pub fn bad_line(path: &str, line: u64, split_start: u64, reason: &str) -> Error {
    let split = if split_start > 0 { format!(" after byte {split_start}") } else { String::new() };
    Error::new(ErrorKind::Input, format!("{path}, line {line}{split}: {reason}"))
}
