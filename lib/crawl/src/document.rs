//! From the body of an answer to statements, and from statements to the URLs that they lead to.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{Read, Write};

use quadmill_rdf::read::{self, BlankNodes, Handler, Reader, Syntax};
use quadmill_rdf::{Quad, term, vocab};
use quadmill_streaming::{Error, ErrorKind, RawFile, Record, lines};
use serde_json::Value;
use url::Url;

use crate::http::Miss;
use crate::{contexts, html};

pub const ACCEPT: &str = "text/turtle, application/rdf+xml, application/n-triples, application/n-quads;q=0.9, \
    application/trig;q=0.9, application/ld+json;q=0.8, text/n3;q=0.6, text/html;q=0.3, */*;q=0.1";
/// Prefixes and entities can make statements far longer than their text, but not more than this many times the limit.
const MOST_GROWTH: u64 = 16;

/// The syntax that a Content-Type promises.
pub fn syntax_of(content_type: &str) -> Option<Syntax> {
    Some(
        match content_type.split(';').next()?.trim().to_ascii_lowercase().split_once('/')?.1.trim_start_matches("x-") {
            "turtle" | "n3" | "rdf+n3" => Syntax::Turtle,
            "rdf+xml" => Syntax::RdfXml,
            "n-triples" | "n-quads" | "nquads" => Syntax::NQuads,
            "trig" => Syntax::TriG,
            "ld+json" => Syntax::JsonLd,
            _ => return None,
        },
    )
}

/// The statements of one URL.
#[derive(Default)]
pub struct Document {
    /// N-Quads, all with the URL as their source, whatever graphs the document names.
    quads: Vec<u8>,
    source: Vec<u8>,
    limit: u64,
    pub statements: u64,
    pub rejects: u64,
    pub first_reject: Option<String>,
    /// The RDF that a page points to.
    pub alternates: Vec<String>,
}

impl Handler for Document {
    fn quad(&mut self, quad: Quad<'_>) -> quadmill_streaming::Result<()> {
        Quad { source: &self.source, ..quad }.encode(&mut self.quads);
        self.quads.push(b'\n');
        self.statements += 1;
        let too_large = || Error::new(ErrorKind::Input, "its statements are far larger than crawl.max_megabytes");
        (self.quads.len() as u64 <= MOST_GROWTH * self.limit).then_some(()).ok_or_else(too_large)
    }

    fn reject(&mut self, line: u64, reason: &str, _: &[u8]) -> quadmill_streaming::Result<()> {
        self.rejects += 1;
        self.first_reject.get_or_insert_with(|| format!("line {line}: {reason}"));
        Ok(())
    }
}

/// What came for a URL.
pub struct Body<'a> {
    /// The URL as the crawl spells it.
    pub iri: &'a str,
    pub url: &'a Url,
    pub content_type: &'a str,
    pub bytes: &'a [u8],
}

impl Body<'_> {
    /// In UTF-8, if the server names another encoding. Servers name one by habit, so valid UTF-8 is left alone.
    fn text(&self) -> Cow<'_, [u8]> {
        let label = self.content_type.to_ascii_lowercase();
        let label = label
            .split_once("charset=")
            .map(|(_, rest)| rest.split(';').next().unwrap_or(rest).trim_matches(['"', ' ']));
        let is_undecided =
            std::str::from_utf8(self.bytes).is_err() && !self.bytes.trim_ascii_start().starts_with(b"<?xml");
        match label.and_then(|label| encoding_rs::Encoding::for_label(label.as_bytes())).filter(|_| is_undecided) {
            Some(encoding) if encoding != encoding_rs::UTF_8 => {
                encoding.decode(self.bytes).0.into_owned().into_bytes().into()
            }
            _ => self.bytes.into(),
        }
    }
}

impl Document {
    /// Believes the content before the Content-Type, and that before the file's name.
    pub fn parse(body: &Body<'_>, limit: u64, context: &dyn Fn(&Url) -> Result<Value, Miss>) -> Result<Self, Miss> {
        let (mut document, text) =
            (Self { source: format!("<{}>", body.iri).into_bytes(), limit, ..Self::default() }, body.text());
        let sample = &text[..text.len().min(Syntax::SAMPLE_BYTES as usize)];
        let start = sample.trim_ascii_start().iter().take(1024).map(u8::to_ascii_lowercase).collect::<Vec<_>>();
        let is_page = start.starts_with(b"<!doctype html") || start.starts_with(b"<html");
        let promised =
            syntax_of(body.content_type).or_else(|| Syntax::by_extension(body.url.path().rsplit('/').next()?));
        let syntax = match (Syntax::by_content(sample).filter(|_| !is_page), promised) {
            // Turtle may start with lines that are N-Triples too.
            (Some(Syntax::NQuads), Some(Syntax::Turtle | Syntax::TriG)) => promised,
            (None, _) if is_page || body.content_type.contains("html") => None,
            (None, None) => return Err(Miss::Gone("it is not RDF".to_owned())),
            (found, _) => found.or(promised),
        };
        if let Some(syntax) = syntax {
            return document.read(&text, syntax, (body.iri, body.url), 0, context).map(|()| document);
        }
        let page = html::read(&text);
        let base = page.base.and_then(|base| body.url.join(&base).ok()).filter(|base| read::is_absolute(base.as_str()));
        let base = base.as_ref().map_or((body.iri, body.url), |base| (base.as_str(), base));
        document.alternates =
            page.alternates.iter().filter_map(|href| crate::seed(base.1.join(href).ok()?.as_str())).collect();
        for (number, script) in (0..).zip(&page.scripts) {
            match document.read(script, Syntax::JsonLd, base, number, context) {
                Err(Miss::Gone(reason)) if document.quads.len() as u64 <= limit => {
                    document.rejects += 1;
                    document.first_reject.get_or_insert(reason);
                }
                other => other?,
            }
        }
        Ok(document)
    }

    /// `number` keeps the unlabelled nodes of a page's scripts apart. Labels depend on nothing but the URL and the text.
    fn read(
        &mut self,
        text: &[u8],
        syntax: Syntax,
        (base, url): (&str, &Url),
        number: u32,
        context: &dyn Fn(&Url) -> Result<Value, Miss>,
    ) -> Result<(), Miss> {
        let inlined = if syntax == Syntax::JsonLd { contexts::inline(text, url, context)? } else { None };
        let mut text = inlined.as_deref().unwrap_or(text);
        let options =
            read::Options { base: Some(base.to_owned()), blank_nodes: BlankNodes::Global, ..read::Options::default() };
        let name = String::from_utf8_lossy(&self.source).into_owned();
        let file =
            RawFile { path: name.clone(), name, namesakes: number, format: syntax.name().to_owned(), line_limit: None };
        let mut reader = Reader::new(&options, &file);
        let read = if syntax.is_line_based() {
            reader.read_lines(text, 1, self)
        } else {
            reader.read_document(&mut text, self)
        };
        read.map_err(|cause| Miss::Gone(cause.to_string()))
    }

    /// The statements as one member of a gzip file; nothing if there are none.
    pub fn packed(&self) -> Vec<u8> {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::new(3));
        let packed = packer.write_all(&self.quads).and_then(|()| packer.finish());
        packed.ok().filter(|_| self.statements > 0).unwrap_or_default()
    }
}

/// The documents of the IRIs in packed statements, in order, each with whether it is a vocabulary in use.
pub fn links(packed: &[u8]) -> std::io::Result<Vec<(String, bool)>> {
    let mut quads = Vec::new();
    (!packed.is_empty()).then(|| flate2::read::GzDecoder::new(packed).read_to_end(&mut quads)).transpose()?;
    let (mut places, mut links) = (HashMap::new(), Vec::new());
    for line in lines::records(&quads) {
        let Quad { subject, predicate, object, .. } = Quad::decode(line).map_err(std::io::Error::other)?;
        let names_a_term = matches!(
            predicate,
            vocab::RDF_TYPE
                | vocab::RDFS_SUB_CLASS_OF
                | vocab::RDFS_SUB_PROPERTY_OF
                | vocab::RDFS_DOMAIN
                | vocab::RDFS_RANGE
                | vocab::OWL_EQUIVALENT_CLASS
                | vocab::OWL_EQUIVALENT_PROPERTY
                | vocab::OWL_INVERSE_OF
                | vocab::OWL_IMPORTS
        );
        for (iri, is_vocabulary) in [(subject, false), (predicate, true), (object, names_a_term)] {
            // The meaning of these is built in.
            let is_known = vocab::PREFIXES.iter().any(|(_, start)| iri[1..].starts_with(start.as_bytes()));
            if term::is_iri(iri) && !is_known {
                let url = term::without_fragment(term::text(iri));
                let at = *places.entry(url).or_insert(links.len());
                links.extend((at == links.len()).then(|| (String::from_utf8_lossy(url).into_owned(), false)));
                links[at].1 |= is_vocabulary;
            }
        }
    }
    Ok(links)
}
