use std::io;
use std::sync::Arc;

use quadmill_rdf::Quad;
use quadmill_rdf::read::{
    self, Contexts, Document, Handler, Input, Mend, Note, Options, Reader, Rejection, Unreadable,
};
use quadmill_stages::identity;
use quadmill_stages::ingest::jobs::read::{Map, Out, Setup};
use quadmill_stages::ingest::{self, FilePosition, Redirect, Reject, Remarks};
use quadmill_stages::schema::AxiomPart;
use quadmill_streaming::whole::{Helpers, NoHelpers, Piece, WholeFile};
use quadmill_streaming::{Counts, Error, ErrorKind, FilesRead, FromSetup, Origin, RawFile, Result};

use super::sources;

/// Lines that come from no named file are N-Quads from `stdin`.
#[derive(Clone)]
pub struct Mapper {
    options: Arc<Options>,
    stdin: RawFile,
    /// The file whose lines came last, and its reader.
    lines_of: Option<(RawFile, Reader)>,
    sources: sources::Mapper,
    files: Vec<(String, u32)>,
    remarks: Remarks,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(Setup { options, contexts, .. }: &Setup) -> Result<Self> {
        let mut copies = Vec::new();
        contexts.iter().try_for_each(|table| table.for_each(|copy| copy.get().map(|copy| copies.push(copy))))?;
        copies.sort();
        let mut contexts = Contexts::default();
        copies.into_iter().for_each(|(_, copy)| contexts.add(copy));
        Ok(Self {
            options: Arc::new(Options { contexts: Arc::new(contexts), ..options.clone() }),
            stdin: RawFile { path: "stdin".into(), name: "stdin".into(), ..RawFile::default() },
            lines_of: None,
            sources: sources::Mapper::default(),
            files: Vec::new(),
            remarks: Remarks::default(),
        })
    }
}

impl Mapper {
    /// Notes that a part of the file is read here, and gives a handler that writes to `out`.
    fn handler<'a, 'o>(&'a mut self, file: Option<&RawFile>, out: &'a mut Out<'o>) -> Statements<'a, 'o> {
        let is_new =
            |file: &&RawFile| self.files.last().is_none_or(|last| (&last.0, last.1) != (&file.name, file.namesakes));
        self.files.extend(file.filter(is_new).map(|file| (file.name.clone(), file.namesakes)));
        let (rejects_are_errors, sources, remarks) =
            (self.options.rejects_are_errors, &mut self.sources, &mut self.remarks);
        Statements { split_start: 0, rejects_are_errors, sources, remarks, helpers: &NoHelpers, out }
    }

    fn with_reader(
        &mut self,
        origin: Origin,
        out: &mut Out,
        read: impl FnOnce(&mut Reader, &mut dyn Handler) -> Result<()>,
    ) -> Result<()> {
        let file = origin.file.unwrap_or(&self.stdin);
        let fresh = || (file.clone(), Reader::new(&self.options, &Arc::new(file.into())));
        let (file, mut reader) = self.lines_of.take().filter(|(last, _)| last == file).unwrap_or_else(fresh);
        let result =
            read(&mut reader, &mut Statements { split_start: origin.split_start, ..self.handler(origin.file, out) });
        self.lines_of = Some((file, reader));
        result
    }
}

impl Map for Mapper {
    fn lines(&mut self, origin: Origin, block: &[u8], out: &mut Out) -> Result<()> {
        self.with_reader(origin, out, |reader, handler| reader.read_lines(block, origin.line, handler))
    }

    fn whole(&mut self, WholeFile { file, text, location, scratch, helpers }: WholeFile, out: &mut Out) -> Result<()> {
        let (options, input) = (self.options.clone(), Input { content: text, bytes: file.bytes, location, scratch });
        read::read_file(&options, file.into(), input, &mut Statements { helpers, ..self.handler(Some(file), out) })
    }

    fn piece(&mut self, file: &RawFile, piece: Piece, out: &mut Out) -> Result<()> {
        read::read_piece(&self.options.clone(), ours(piece)?, &mut self.handler(Some(file), out))
    }

    fn broke_off(&mut self, origin: Origin, tail: &[u8], cause: &io::Error, out: &mut Out) -> Result<()> {
        self.with_reader(origin, out, |reader, handler| reader.broke_off(origin.line, tail, cause, handler))
    }

    fn finish(&mut self, out: &mut Out) -> Result<()> {
        if self.files.is_empty() {
            return Ok(());
        }
        if out.quads.lines() > 0 {
            self.remarks.causes.0.clear();
        }
        let mut read = FilesRead::new(std::mem::take(&mut self.files), out.counters);
        self.remarks.add_to("", &mut read.counters);
        let read = read.with(ingest::QUADS, &out.quads).with(ingest::REJECTS, &out.rejects);
        out.tallies.push_value(&read.with(ingest::ARCHIVED_REDIRECTS, &out.archived_redirects))
    }
}

fn ours(piece: Piece) -> Result<read::Piece> {
    piece.downcast().map(|piece| *piece).map_err(|_| Error::new(ErrorKind::Setup, "a piece is of another job"))
}

struct Statements<'a, 'o> {
    split_start: u64,
    rejects_are_errors: bool,
    sources: &'a mut sources::Mapper,
    remarks: &'a mut Remarks,
    helpers: &'a dyn Helpers,
    out: &'a mut Out<'o>,
}

impl Handler for Statements<'_, '_> {
    fn quad(&mut self, quad: Quad<'_>) -> Result<()> {
        self.sources.add(quad.source, &mut self.out.sources)?;
        if identity::is_same_as(&quad) {
            self.out.link_quads.push(&quad)?;
        } else if AxiomPart::of(&quad.triple()).is_some() {
            self.out.schema_quads.push(&quad)?;
        }
        self.out.quads.push(&quad)
    }

    fn reject(&mut self, rejection: Rejection<'_>) -> Result<()> {
        let Rejection { document, line, reason, text, is_error } = rejection;
        let position = FilePosition::new(line, self.split_start, document.url.as_deref());
        if self.rejects_are_errors && is_error {
            return Err(bad_line(&document.path, &position, reason));
        }
        if self.out.quads.lines() == 0 {
            self.remarks.blame_reject(rejection);
        }
        let text = String::from_utf8_lossy(&text[..text.len().min(ingest::REJECT_TEXT_BYTES)]).into_owned();
        self.out.rejects.push_value(&Reject { file: document.name.clone(), position, reason: reason.to_owned(), text })
    }

    fn mended(&mut self, mend: Mend, times: u64) {
        self.out.counters.mended.add(mend, times);
    }

    fn note(&mut self, document: &Document, note: Note) {
        self.remarks.note(document, &note);
        match &note {
            _ if self.out.quads.lines() > 0 => {}
            Note::Skipped(reason) => self.remarks.blame(document, &reason.to_string()),
            Note::Empty(reason) => self.remarks.blame(document, reason),
            _ => {}
        }
        let counters = &mut *self.out.counters;
        *match (note, document.url.is_some()) {
            (Note::Response, _) => &mut counters.responses,
            (Note::UnmappedKey(_), _) => &mut counters.unmapped_values,
            (Note::Skipped(_) | Note::Empty(_), true) => &mut counters.empty_responses,
            (Note::Lost { .. }, true) => &mut counters.broken_responses,
            (Note::Skipped(Unreadable::Unsupported(_)), false) => &mut counters.unsupported_members,
            (Note::Skipped(_), false) => &mut counters.skipped_members,
            (Note::Empty(_), false) => &mut counters.empty_documents,
            (Note::Lost { .. }, false) => &mut counters.broken_documents,
            (Note::Mislabelled(_), false) => &mut counters.mislabelled_members,
            _ => return,
        } += 1;
    }

    fn redirect(&mut self, from: &str, to: &str) -> Result<()> {
        self.out.archived_redirects.push(&Redirect { from: from.as_bytes(), to: to.as_bytes() })
    }

    fn offer(&mut self, piece: read::Piece) -> Result<Option<read::Piece>> {
        self.helpers.offer(Box::new(piece))?.map(ours).transpose()
    }
}

pub fn bad_line(path: &str, position: &FilePosition, reason: &str) -> Error {
    Error::new(ErrorKind::Input, format!("{path}, line {position}: {reason}"))
}
