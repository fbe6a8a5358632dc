//! Reading RDF/XML. One thread cuts it into records, the outermost node elements, and writes each again as plain XML
//! that needs nothing from the rest of the file. So the library can start anew after a record that it refuses.

mod element;
mod encoding;
mod entities;
mod events;
mod literal;
mod writer;

use std::collections::BTreeMap;
use std::io::Read;
use std::ops::Range;

use oxrdf::GraphName;
use oxrdfxml::RdfXmlParser;
use quadmill_streaming::{Error, ErrorKind, Result};

pub use self::encoding::declared as declared_encoding;
pub use self::events::cut;
pub use self::literal::{write_attribute, write_text};
use super::labels::Labels;
use super::mend::Mends;
use super::{Handler, Reader, base};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const ITS: &str = "http://www.w3.org/2005/11/its";
const XML: &str = "http://www.w3.org/XML/1998/namespace";

/// Records, which use only the prefixes `rdf`, `its`, `xml`, and `n` with a number.
#[derive(Default)]
pub struct Chunk {
    number: u64,
    /// The number in the prefix of each namespace.
    namespaces: BTreeMap<String, usize>,
    text: String,
    records: Vec<Record>,
    /// For each start tag, its offset in `text` and its line in the file.
    lines: Vec<(usize, u64)>,
}

struct Record {
    range: Range<usize>,
    /// Its start tag as it was written.
    shown: String,
    mends: Mends,
}

impl Chunk {
    /// The line of the last start tag before this offset.
    fn line_at(&self, offset: usize) -> u64 {
        let after = self.lines.partition_point(|&(start, _)| start < offset);
        self.lines.get(after.saturating_sub(1)).map_or(1, |&(_, line)| line)
    }

    fn root_tag(&self) -> String {
        let mut tag = format!("<rdf:RDF xmlns:rdf=\"{RDF}\" xmlns:its=\"{ITS}\"");
        for (namespace, number) in &self.namespaces {
            write_attribute(&format!("xmlns:n{number}"), namespace, &mut tag);
        }
        tag + ">"
    }
}

impl Reader {
    pub(super) fn read_xml(&mut self, chunk: &Chunk, handler: &mut dyn Handler) -> Result<()> {
        self.labels = Labels::of_chunk(chunk.number);
        self.labels.note_written(chunk.text.as_bytes());
        let (root, mut records) = (chunk.root_tag(), &chunk.records[..]);
        while !records.is_empty() {
            let done = self.read_records(chunk, &root, records, handler)?;
            records = &records[done..];
        }
        Ok(())
    }

    /// Reads up to and with the first record that the library refuses, and gives how many those were.
    fn read_records(
        &mut self,
        chunk: &Chunk,
        root: &str,
        records: &[Record],
        handler: &mut dyn Handler,
    ) -> Result<usize> {
        // Terms are checked as they are spelt, where that costs only their own triple.
        let parser = RdfXmlParser::new().lenient().with_base_iri(base::MADE_UP);
        let parser =
            parser.map_err(|cause| Error::new(ErrorKind::Setup, format!("the parser refuses its base: {cause}")))?;
        let start = records[0].range.start;
        let mut triples =
            parser.for_reader(root.as_bytes().chain(&chunk.text.as_bytes()[start..]).chain(&b"</rdf:RDF>"[..]));
        let (mut held, mut current) = (Vec::new(), 0);
        loop {
            let next = triples.next();
            let offset = (triples.buffer_position() as usize + start).saturating_sub(root.len());
            while let Some(record) = records.get(current).filter(|record| next.is_none() || record.range.end < offset) {
                for (quad, line) in held.drain(..) {
                    let raw = self.raw(&quad);
                    self.accept_at(&raw, line, handler)?;
                }
                record.mends.iter().for_each(|mend| handler.mended(mend, 1));
                current += 1;
            }
            match (next, records.get(current)) {
                (Some(Ok(triple)), _) => held.push((triple.in_graph(GraphName::DefaultGraph), chunk.line_at(offset))),
                (Some(Err(cause)), Some(record)) => {
                    let reason = format!("{:.300}", cause.to_string());
                    return self
                        .reject(chunk.line_at(offset), &reason, record.shown.as_bytes(), handler)
                        .map(|()| current + 1);
                }
                _ => return Ok(records.len()),
            }
        }
    }
}
