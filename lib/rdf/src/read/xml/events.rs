//! Following the events of an XML file, to find its records wherever they stand.

use std::borrow::Cow;
use std::io::{self, BufReader, Read};

use quadmill_streaming::{Result, lines};
use quick_xml::events::Event;

use super::element::{Element, Namespaces};
use super::encoding;
use super::entities::Entities;
use super::writer::{Place, Writer};
use crate::read::mend::{self, Mend, Mends};
use crate::read::parts::{self, Emit, Part, Refused};
use crate::read::{Document, MOST_NESTING, Options, scope};

/// Counts bytes, and fails once a single tag or text is too long to hold.
struct Limited<R> {
    text: R,
    bytes: u64,
    /// The count at which to fail.
    most: u64,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.bytes > self.most {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.text.read(buffer).inspect(|&len| self.bytes += len as u64)
    }
}

/// Why no more of a file can be read.
enum Stop {
    /// After this it is not known which element anything stands in.
    IllFormed(String),
    Unreadable(io::Error),
}

pub fn cut(options: &Options, document: &Document, text: &mut dyn Read, emit: Emit<'_>) -> Result<()> {
    let text = match encoding::decoded(text) {
        Ok(text) => text,
        Err(cause) => return emit(Part::BrokeOff { line: 1, tail: Vec::new(), cause }),
    };
    let mut events = quick_xml::Reader::from_reader(BufReader::new(Limited { text, bytes: 0, most: 0 }));
    let mut file = File {
        writer: Writer::new(options, scope::scope_of(document)),
        namespaces: Namespaces::default(),
        declared_before: Vec::new(),
        entities: Entities::default(),
    };
    let (mut buffer, mut place) = (Vec::new(), Place { line: 1, offset: 0 });
    let stop = loop {
        place = Place { line: place.line + lines::count_ends(&buffer), offset: events.buffer_position() };
        buffer.clear();
        let limited = events.get_mut().get_mut();
        limited.most = limited.bytes + options.max_statement as u64;
        let step = match events.read_event_into(&mut buffer) {
            Ok(Event::Eof) if file.declared_before.is_empty() => return file.writer.finish(emit),
            Ok(event) => file.take(&event, place),
            Err(quick_xml::Error::Io(cause)) if cause.kind() == io::ErrorKind::FileTooLarge => {
                Err(Stop::IllFormed(options.too_long("XML tag or text")))
            }
            Err(quick_xml::Error::Io(cause)) => Err(Stop::Unreadable(io::Error::new(cause.kind(), cause.to_string()))),
            Err(cause) => Err(Stop::IllFormed(format!("{:.300}", cause.to_string()))),
        };
        file.writer.parts.drain(..).try_for_each(&mut *emit)?;
        if let Err(stop) = step {
            break stop;
        }
    };
    let lost_from = file.writer.abandon().unwrap_or(place.offset);
    file.writer.finish(emit)?;
    let Limited { text, bytes, .. } = events.get_mut().get_mut();
    // A damaged archive shows as a syntax error first, and must not pass for one.
    let (reason, rest) = match stop {
        Stop::IllFormed(reason) => (reason, io::copy(text, &mut io::sink())),
        Stop::Unreadable(cause) => (String::new(), Err(cause)),
    };
    emit(match rest.map(|rest| *bytes + rest) {
        Ok(all) => {
            Part::Lost(Refused::new(place.line, reason, &buffer), parts::percent(all.saturating_sub(lost_from), all))
        }
        Err(cause) => Part::BrokeOff { line: place.line, tail: buffer, cause },
    })
}

struct File<'a> {
    writer: Writer<'a>,
    namespaces: Namespaces,
    /// For each open element, how many prefixes were in force before it.
    declared_before: Vec<usize>,
    entities: Entities,
}

impl File<'_> {
    fn take(&mut self, event: &Event<'_>, place: Place) -> Result<(), Stop> {
        let (text, mut mends) = (mend::to_utf8(event), Mends::default());
        if matches!(text, Cow::Owned(_)) {
            mends.add(Mend::LegacyBytes);
        }
        self.entities.seen = place.offset + text.len() as u64;
        match event {
            Event::Start(_) | Event::Empty(_) if self.declared_before.len() == MOST_NESTING => {
                return Err(Stop::IllFormed(format!("XML is nested more than {MOST_NESTING} levels deep")));
            }
            Event::Start(_) | Event::Empty(_) => {
                self.declared_before.push(self.namespaces.declared.len());
                let element = Element::parse(&text, &mut self.namespaces, &mut self.entities, &mut mends);
                self.entities.excess().map_or(Ok(()), |reason| Err(Stop::IllFormed(reason)))?;
                self.writer.start(element, &text, mends, place);
            }
            Event::Text(_) => {
                let expanded = self.entities.expand(with_plain_line_ends(text), &mut mends);
                self.entities.excess().map_or(Ok(()), |reason| Err(Stop::IllFormed(reason)))?;
                self.writer.text(expanded, mends, place);
            }
            Event::CData(_) => self.writer.text(Ok(with_plain_line_ends(text)), mends, place),
            Event::DocType(_) => self.entities.declare(&text),
            Event::Eof => return Err(Stop::IllFormed("the file ends inside an XML element".to_owned())),
            Event::End(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
        }
        if matches!(event, Event::End(_) | Event::Empty(_)) {
            self.namespaces.declared.truncate(self.declared_before.pop().unwrap_or(1));
            self.writer.end(place);
        }
        Ok(())
    }
}

fn with_plain_line_ends(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text }
}
