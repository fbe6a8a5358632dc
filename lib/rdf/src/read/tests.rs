//! The readers through their public interface.

mod archives;
mod documents;
mod hdt;
mod html;
mod json;
mod lines;
mod turtle;
mod xml;

use std::collections::BTreeSet;

use super::*;
use crate::Quad;

#[derive(Debug, Default, PartialEq)]
struct Found {
    quads: Vec<String>,
    rejects: Vec<(u64, String)>,
    mended: Vec<Mend>,
    /// With the name of the document of each.
    notes: Vec<(String, Note)>,
    redirects: Vec<String>,
}

impl Handler for Found {
    fn quad(&mut self, quad: Quad<'_>) -> Result<()> {
        let mut line = Vec::new();
        quadmill_streaming::Record::encode(&quad, &mut line);
        // Whatever came in, what goes out is valid and already canonical.
        let parsed = super::lines::by_library(&line).unwrap_or_else(|cause| panic!("{}: {cause}", line.escape_ascii()));
        let line = String::from_utf8(line).unwrap();
        assert_eq!(format!("{} .", parsed[0]), line);
        self.quads.push(line);
        Ok(())
    }

    fn reject(&mut self, rejection: Rejection<'_>) -> Result<()> {
        self.rejects.push((rejection.line, rejection.reason.to_owned()));
        Ok(())
    }

    fn mended(&mut self, mend: Mend, times: u64) {
        self.mended.extend((times > 0 && !self.mended.contains(&mend)).then_some(mend));
        self.mended.sort_by_key(|&mend| mend as u8);
    }

    fn note(&mut self, document: &Document, note: Note) {
        self.notes.push((document.name.clone(), note));
    }

    fn redirect(&mut self, from: &str, to: &str) -> Result<()> {
        self.redirects.push(format!("{from} {to}"));
        Ok(())
    }
}

impl Found {
    #[track_caller]
    fn only_reject(&self) -> (u64, &str) {
        assert_eq!(self.rejects.len(), 1, "{self:?}");
        (self.rejects[0].0, &self.rejects[0].1)
    }

    /// The line of the error that has cost the rest of the file, and the share that is lost.
    fn loss(&self) -> Option<(u64, Option<u64>)> {
        self.notes.iter().find_map(|(_, note)| {
            if let Note::Lost { line, percent, .. } = note { Some((*line, *percent)) } else { None }
        })
    }

    /// Checks the triples against Turtle, but for the labels of blank nodes.
    #[track_caller]
    fn assert_triples(&self, turtle: &str) {
        let prefixes = "@prefix : <http://e/> . @prefix s: <http://schema.org/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
            @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .";
        let canonical = |mut graph: oxrdf::Graph| {
            graph.canonicalize(oxrdf::dataset::CanonicalizationAlgorithm::Unstable);
            BTreeSet::from_iter(graph.iter().map(|triple| triple.to_string()))
        };
        let found = self
            .quads
            .iter()
            .flat_map(|line| super::lines::by_library(line.as_bytes()).unwrap())
            .map(oxrdf::Triple::from);
        let expected =
            oxttl::TurtleParser::new().for_slice(&format!("{prefixes}{turtle}")).map(|it| it.unwrap()).collect();
        assert_eq!(canonical(found.collect()), canonical(expected), "{:?}", self.rejects);
    }
}

fn global() -> Options {
    Options { blank_nodes: BlankNodes::Global, ..Options::default() }
}

fn strict() -> Options {
    Options { strict: true, ..global() }
}

fn document(name: &str, syntax: Syntax) -> Document {
    Document { name: name.to_owned(), path: name.to_owned(), syntax, ..Document::default() }
}

fn reader(options: &Options, name: &str) -> Reader {
    Reader::new(&Arc::new(options.clone()), &Arc::new(document(name, Syntax::by_extension(name).unwrap())))
}

/// Reads as a job does, in the syntax that the name promises or else in that of the content.
fn try_read(options: &Options, name: &str, bytes: &[u8], handler: &mut dyn Handler) -> Result<()> {
    let (mut content, _) = quadmill_streaming::text::unwrap(bytes).unwrap();
    let syntax = Syntax::by_extension(name).unwrap_or_else(|| identify(bytes, &Label::default(), options).unwrap());
    let input = Input { content: &mut content, bytes: bytes.len() as u64, location: None, scratch: None };
    read_file(&Arc::new(options.clone()), document(name, syntax), input, handler)
}

#[track_caller]
fn read_with(options: &Options, name: &str, text: impl AsRef<[u8]>) -> Found {
    let mut found = Found::default();
    try_read(options, name, text.as_ref(), &mut found).unwrap();
    found
}

#[track_caller]
fn read(name: &str, text: impl AsRef<[u8]>) -> Found {
    read_with(&global(), name, text)
}

/// Replaces a few stretches of `text` by pieces that mean something in some syntax.
fn damaged(text: &'static str) -> impl proptest::strategy::Strategy<Value = Vec<u8>> {
    use proptest::prelude::*;
    let pieces = "< > \" ' \\ # % %4 %41 . .. : @ ^^ _: - _ [ ] { } ( ) | ^ ` ! / // ? & ; , 0 A é \u{ffff} \u{e000} \u{7f} \0 \t \\u \
                  \\u0041 \\uD803 \\u0020 \\t \\' \"\"\" \u{feff} \u{a0} x-";
    let mut pieces: Vec<&[u8]> = pieces.split(' ').map(str::as_bytes).collect();
    pieces.extend([&b""[..], b" ", b"\xe9", b"\n"]);
    prop::collection::vec((any::<prop::sample::Index>(), 0usize..3, prop::sample::select(pieces)), 0..3).prop_map(
        |edits| {
            let mut text = text.as_bytes().to_vec();
            for (place, len, piece) in edits {
                let start = place.index(text.len());
                text.splice(start..text.len().min(start + len), piece.iter().copied());
            }
            text
        },
    )
}
