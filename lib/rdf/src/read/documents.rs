//! Reading the syntaxes that cannot be cut into lines.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;
use oxjsonld::JsonLdParser;
use oxrdf::vocab::rdf;
use oxrdf::{GraphName, Literal, Term, Triple};
use oxrdfxml::RdfXmlParser;
use quadmill_streaming::{Error, ErrorKind, Result};

use super::feed::{Feed, Labels};
use super::guard::{Guard, JsonGuard, XmlGuard};
use super::mend::{Mend, Mends};
use super::spell::{RawQuad, RawTerm};
use super::{Handler, Reader, Syntax, base, xml_literal};

impl Reader {
    /// Reads a whole file of Turtle, TriG, RDF/XML or JSON-LD.
    pub fn read_document(&mut self, text: &mut dyn Read, handler: &mut impl Handler) -> Result<()> {
        let text = match self.syntax {
            Syntax::RdfXml => match declared_as_utf8(text) {
                Ok(text) => text,
                Err(cause) => return self.broke_off(1, b"", &cause, handler),
            },
            _ => Box::new(text),
        };
        let mut feed = Feed::new(text, !self.options.strict);
        let no_base = |cause| Error::new(ErrorKind::Setup, format!("the parser refuses its base IRI: {cause}"));
        match self.syntax {
            Syntax::RdfXml => {
                let parser = if self.options.strict { RdfXmlParser::new() } else { RdfXmlParser::new().lenient() };
                let parser = parser.with_base_iri(base::MADE_UP).map_err(no_base)?;
                let guarded = self.guarded(&mut feed, XmlGuard::default());
                let triples = parser.for_reader(Shared(&guarded));
                let quads = triples.map(|triple| triple.map(quad_of_xml));
                self.read_tree(quads, &guarded, handler)?;
            }
            Syntax::JsonLd => {
                // Unless it is lenient, this parser drops a statement with an invalid IRI without a word.
                let parser = JsonLdParser::new().lenient().with_base_iri(base::MADE_UP).map_err(no_base)?;
                let guarded = self.guarded(&mut feed, JsonGuard::default());
                let quads = parser
                    .for_reader(Shared(&guarded))
                    .with_load_document_callback(|_, _| Err("remote contexts are never fetched".into()));
                self.read_tree(quads, &guarded, handler)?;
            }
            _ => self.read_turtle(&mut feed, handler)?,
        }
        self.mended[Mend::LegacyBytes as usize] += feed.legacy_pieces;
        Ok(())
    }

    /// Hands on a quad that a parser made with [`base::MADE_UP`].
    pub(super) fn accept_parsed(
        &mut self,
        quad: &oxrdf::Quad,
        line: u64,
        labels: &mut Labels,
        handler: &mut impl Handler,
    ) -> Result<()> {
        let raw = RawQuad::of(quad, base::written, |label| {
            let anonymous = labels.anonymous_number(label).map(|number| self.scoper.anonymous_label(number));
            RawTerm::Blank(anonymous.map_or(label.into(), Into::into))
        });
        handler.at_line(line);
        match self.accept(&raw, Mends::default(), handler)? {
            Some(reason) => handler.reject(line, &reason, raw.to_string().as_bytes()),
            None => Ok(()),
        }
    }

    fn guarded<'f, R, G>(&self, feed: &'f mut Feed<R>, guard: G) -> RefCell<Guarded<'f, R, G>> {
        let limit = self.options.max_statement;
        RefCell::new(Guarded { feed, guard, handed_over: 0, since_statement: 0, limit, stop: None })
    }

    /// After a syntax error in XML or JSON it is not known what the rest means, so reading stops there.
    fn read_tree<E: Display>(
        &mut self,
        quads: impl Iterator<Item = Result<oxrdf::Quad, E>>,
        guarded: &RefCell<Guarded<'_, impl Read, impl Guard>>,
        handler: &mut impl Handler,
    ) -> Result<()> {
        for quad in quads {
            let Guarded { feed, since_statement, stop, .. } = &mut *guarded.borrow_mut();
            *since_statement = 0;
            let reason = match (quad, stop.take()) {
                (_, Some(Stop::Unreadable(cause))) => return self.broke_off(feed.line, &feed.piece, &cause, handler),
                (_, Some(Stop::TooLong)) => self.too_long(),
                (_, Some(Stop::Refused(reason))) => reason,
                // The one error after which the parser is known to be in step.
                (Err(cause), None) if cause.to_string().starts_with("No value found for rdf:XMLLiteral") => {
                    handler.reject(feed.line, "an empty XML literal cannot be read", feed.piece.trim_ascii())?;
                    continue;
                }
                (Err(cause), None) => format!("{:.300}", cause.to_string()),
                (Ok(quad), None) => {
                    self.accept_parsed(&quad, feed.line, &mut feed.labels, handler)?;
                    continue;
                }
            };
            handler.reject(
                feed.line,
                &format!("{reason}; the rest of the file is not read"),
                feed.piece.trim_ascii(),
            )?;
            // A damaged archive shows as a syntax error first, and must not pass for one.
            return feed.skip_rest().or_else(|cause| self.broke_off(feed.line, b"", &cause, handler));
        }
        Ok(())
    }
}

fn quad_of_xml(mut triple: Triple) -> oxrdf::Quad {
    if let Term::Literal(literal) = &triple.object
        && literal.datatype() == rdf::XML_LITERAL
        && let Some(value) = xml_literal::canonical(literal.value())
    {
        triple.object = Literal::new_typed_literal(value, rdf::XML_LITERAL).into();
    }
    triple.in_graph(GraphName::DefaultGraph)
}

/// Why the parser got no more text.
enum Stop {
    Unreadable(io::Error),
    TooLong,
    Refused(String),
}

struct Guarded<'f, R, G> {
    feed: &'f mut Feed<R>,
    guard: G,
    /// How much of the feed's piece the parser has.
    handed_over: usize,
    since_statement: usize,
    limit: usize,
    stop: Option<Stop>,
}

impl<R: Read, G: Guard> Guarded<'_, R, G> {
    fn next_piece(&mut self) -> Result<(), Stop> {
        if self.since_statement > self.limit {
            return Err(Stop::TooLong);
        }
        self.handed_over = 0;
        let more = self.feed.advance().map_err(Stop::Unreadable)?;
        self.since_statement += self.feed.piece.len();
        if more { self.guard.check(&mut self.feed.piece) } else { self.guard.check_end() }.map_err(Stop::Refused)
    }
}

/// The parser's end of a [`Guarded`] feed, which we look into between its statements.
struct Shared<'a, 'f, R, G>(&'a RefCell<Guarded<'f, R, G>>);

impl<R: Read, G: Guard> Read for Shared<'_, '_, R, G> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let guarded = &mut *self.0.borrow_mut();
        if guarded.stop.is_none() && guarded.handed_over == guarded.feed.piece.len() {
            guarded.stop = guarded.next_piece().err();
        }
        if guarded.stop.is_some() {
            return Err(io::Error::other("stopped"));
        }
        let len = (&guarded.feed.piece[guarded.handed_over..]).read(buffer)?;
        guarded.handed_over += len;
        Ok(len)
    }
}

/// The parser takes only UTF-8, so any other declared encoding is decoded here and its declaration blanked out.
fn declared_as_utf8(text: &mut dyn Read) -> io::Result<Box<dyn Read + '_>> {
    let mut head = Vec::new();
    text.take(200).read_to_end(&mut head)?;
    let find = |text: &[u8], word: &[u8]| memchr::memmem::find(text, word);
    let declaration =
        &head[..find(&head, b"?>").filter(|_| head.trim_ascii_start().starts_with(b"<?xml")).unwrap_or(0)];
    let declared = find(declaration, b"encoding").and_then(|start| {
        let mut quotes = memchr::memchr2_iter(b'"', b'\'', &declaration[start..]).map(|at| start + at);
        let (open, close) = (quotes.next()?, quotes.next()?);
        Some((start..=close, Encoding::for_label(&declaration[open + 1..close])?))
    });
    let mut encoding = UTF_8;
    if let Some((span, declared)) = declared {
        head[span].fill(b' ');
        // A declaration that could be read as ASCII is not, or no longer, in UTF-16.
        encoding = declared.output_encoding();
    }
    let text = Cursor::new(head).chain(text);
    if encoding == UTF_8 {
        return Ok(Box::new(text));
    }
    Ok(Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(text)))
}
