//! Statements as lines of canonical N-Quads and N-Triples.

use quadmill_streaming::rows::KeyLengths;
use quadmill_streaming::{Error, Field, Fields, Id, Record, RecordType, Result, SortKey, lines};

/// A statement with its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Quad<'a> {
    pub subject: &'a [u8],
    pub predicate: &'a [u8],
    pub object: &'a [u8],
    pub source: &'a [u8],
}

/// A statement without a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub struct Triple<'a> {
    pub subject: &'a [u8],
    pub predicate: &'a [u8],
    pub object: &'a [u8],
}

impl<'a> Quad<'a> {
    #[inline(always)]
    fn split(line: &'a [u8]) -> Option<Self> {
        let terms = terms_of(line)?;
        let last = lines::rfind(b' ', terms)?;
        let Triple { subject, predicate, object } = Triple::split(&terms[..last])?;
        Some(Self { subject, predicate, object, source: &terms[last + 1..] })
    }

    /// The statement without its source.
    #[inline]
    pub fn triple(&self) -> Triple<'a> {
        Triple { subject: self.subject, predicate: self.predicate, object: self.object }
    }
}

impl<'a> Triple<'a> {
    /// The triple of three terms.
    #[inline]
    pub fn new(subject: &'a [u8], predicate: &'a [u8], object: &'a [u8]) -> Self {
        Self { subject, predicate, object }
    }

    /// Its identifier.
    #[inline]
    pub fn id(&self) -> Id {
        Id::of(self.subject).and(Id::of(self.predicate)).and(Id::of(self.object))
    }

    /// Only the object can hold a space, so it is whatever the others leave.
    #[inline(always)]
    fn split(terms: &'a [u8]) -> Option<Self> {
        let first = lines::find(b' ', terms)?;
        let second = first + 1 + lines::find(b' ', &terms[first + 1..])?;
        Some(Self { subject: &terms[..first], predicate: &terms[first + 1..second], object: &terms[second + 1..] })
    }

    #[inline]
    fn write_terms(&self, line: &mut Vec<u8>) {
        for term in [self.subject, self.predicate, self.object] {
            line.extend_from_slice(term);
            line.push(b' ');
        }
    }
}

/// The three terms, without a dot.
impl std::fmt::Display for Triple<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [subject, predicate, object] = [self.subject, self.predicate, self.object].map(String::from_utf8_lossy);
        write!(formatter, "{subject} {predicate} {object}")
    }
}

#[inline]
fn terms_of(line: &[u8]) -> Option<&[u8]> {
    line.strip_suffix(b"\t").unwrap_or(line).strip_suffix(b" .")
}

impl<'a> Record<'a> for Quad<'a> {
    const HAS_TERMS: bool = true;

    #[inline]
    fn encode(&self, line: &mut Vec<u8>) {
        self.triple().write_terms(line);
        line.extend_from_slice(self.source);
        line.extend_from_slice(b" .");
    }

    #[inline(always)]
    fn decode(line: &'a [u8]) -> Result<Self> {
        Self::split(line).ok_or_else(|| Error::record("Quad", line))
    }

    #[inline]
    fn encode_binary(&self, row: &mut Vec<u8>) -> KeyLengths {
        self.write_binary(row);
        KeyLengths::default()
    }

    #[inline]
    fn decode_binary(record: &'a [u8]) -> Result<Self> {
        Fields::read_all_binary(record, "Quad")
    }

    #[inline(always)]
    fn borrowed_terms(&self) -> Option<[&'a [u8]; 4]> {
        Some([self.subject, self.predicate, self.object, self.source])
    }

    #[inline(always)]
    fn from_terms([subject, predicate, object, source]: [&'a [u8]; 4]) -> Option<Self> {
        Some(Self { subject, predicate, object, source })
    }
}

impl<'a> Record<'a> for Triple<'a> {
    #[inline]
    fn encode(&self, line: &mut Vec<u8>) {
        self.write_terms(line);
        line.push(b'.');
    }

    #[inline]
    fn decode(line: &'a [u8]) -> Result<Self> {
        terms_of(line).and_then(Self::split).ok_or_else(|| Error::record("Triple", line))
    }
}

impl RecordType for Quad<'_> {
    type Of<'a> = Quad<'a>;
}

impl RecordType for Triple<'_> {
    type Of<'a> = Triple<'a>;
}

/// In a record, a quad is one column of N-Quads.
impl<'a> Field<'a> for Quad<'a> {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        self.encode(line);
    }

    #[inline]
    fn read(fields: &mut Fields<'a>) -> Option<Self> {
        Self::split(fields.text())
    }

    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        self.triple().write_binary(row);
        self.source.write_binary(row);
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'a>) -> Option<Self> {
        let Triple { subject, predicate, object } = Triple::read_binary(fields)?;
        Some(Self { subject, predicate, object, source: Field::read_binary(fields)? })
    }
}

/// In a record, a triple is a column for each term.
impl<'a> Field<'a> for Triple<'a> {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        for text in [self.subject, b"\t", self.predicate, b"\t", self.object] {
            line.extend_from_slice(text);
        }
    }

    #[inline]
    fn read(fields: &mut Fields<'a>) -> Option<Self> {
        Some(Self::new(fields.text(), fields.text(), fields.text()))
    }

    #[inline]
    fn write_binary(&self, row: &mut Vec<u8>) {
        [self.subject, self.predicate, self.object].iter().for_each(|term| term.write_binary(row));
    }

    #[inline]
    fn read_binary(fields: &mut Fields<'a>) -> Option<Self> {
        Some(Self::new(Field::read_binary(fields)?, Field::read_binary(fields)?, Field::read_binary(fields)?))
    }
}

impl<'a> SortKey<'a> for Triple<'a> {
    const COLUMNS: usize = 3;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_literal_may_look_like_the_end_of_a_line() {
        let quad = Quad { subject: b"_:s", predicate: b"<a:p>", object: b"\"x <a:g> . y\"@en", source: b"<a:g>" };
        let mut line = Vec::new();
        quad.encode(&mut line);
        assert_eq!(line, b"_:s <a:p> \"x <a:g> . y\"@en <a:g> .");
        assert_eq!(Quad::decode(&line).unwrap(), quad);
        line.push(b'\t');
        assert_eq!(Quad::decode(&line).unwrap(), quad);
        assert!(Quad::decode(b"<a:s> <a:p> <a:o> .").is_err());
    }
}
