//! The fast path for lines of N-Quads whose terms are valid and canonical as written, which is nearly all of them.
//!
//! It gives up at the first doubt and leaves the line to the library; a property test holds the two equal.

use wide::i8x16;

use super::language;
use super::scope::Terms;
use crate::vocab;

const LANES: usize = 16;

/// The statement at the start of `text`, and its length up to the line end.
#[inline]
pub fn statement(text: &[u8]) -> Option<(Terms<'_>, usize)> {
    let mut scanner = Scanner { text, at: 0 };
    let subject = scanner.term(Scanner::resource)?;
    let predicate = scanner.term(Scanner::iri)?;
    let object = scanner.term(if scanner.peek()? == b'"' { Scanner::literal } else { Scanner::resource })?;
    let graph = if scanner.peek()? == b'.' { None } else { Some(scanner.term(Scanner::resource)?) };
    scanner.expect(b".")?;
    scanner.skip(is_space);
    matches!(scanner.peek(), None | Some(b'\n' | b'\r'))
        .then_some((Terms { subject, predicate, object, graph }, scanner.at))
}

/// Whether all of `term` is a valid HTTP IRI in its brackets, of the plain kind that nearly all are.
#[inline]
pub fn is_plain_iri(term: &[u8]) -> bool {
    let mut scanner = Scanner { text: term, at: 0 };
    scanner.web_iri().is_some() && scanner.at == term.len()
}

fn is_space(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

#[inline(always)]
fn equals(bytes: i8x16, byte: u8) -> i8x16 {
    bytes.simd_eq(i8x16::splat(byte as i8))
}

/// Bytes are signed here, so those of non-ASCII characters are below any `limit`.
#[inline(always)]
fn below(bytes: i8x16, limit: u8) -> i8x16 {
    bytes.simd_lt(i8x16::splat(limit as i8))
}

#[inline(always)]
fn between(bytes: i8x16, first: u8, last: u8) -> i8x16 {
    bytes.simd_gt(i8x16::splat(first as i8 - 1)) & below(bytes, last + 1)
}

/// All but the ASCII characters that are valid anywhere after the host of an IRI.
#[inline(always)]
fn notable_in_iri(bytes: i8x16) -> i8x16 {
    let angle_brackets = equals(bytes | i8x16::splat(2), b'>');
    let brackets_and_bars = between(bytes | i8x16::splat(0x20), b'{', b'}');
    below(bytes, b'$')
        | angle_brackets
        | brackets_and_bars
        | equals(bytes, b'%')
        | equals(bytes, b'^')
        | equals(bytes, b'`')
        | equals(bytes, 0x7f)
}

/// All but the characters of an ordinary host name.
#[inline(always)]
fn ends_host(bytes: i8x16) -> i8x16 {
    !(between(bytes, b'a', b'z') | between(bytes, b'0', b'9') | between(bytes, b'-', b'.'))
}

#[inline(always)]
fn notable_in_string(bytes: i8x16) -> i8x16 {
    below(bytes, b' ') | equals(bytes, b'"') | equals(bytes, b'\\') | equals(bytes, 0x7f)
}

struct Scanner<'a> {
    text: &'a [u8],
    at: usize,
}

impl<'a> Scanner<'a> {
    #[inline(always)]
    fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    #[inline(always)]
    fn expect<const N: usize>(&mut self, expected: &[u8; N]) -> Option<()> {
        (self.text.get(self.at..)?.first_chunk() == Some(expected)).then(|| self.at += N)
    }

    #[inline(always)]
    fn skip(&mut self, accept: impl Fn(u8) -> bool) -> &'a [u8] {
        let start = self.at;
        while self.peek().is_some_and(&accept) {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    /// Moves to the next byte that is `notable`, and gives it.
    #[inline(always)]
    fn seek(&mut self, notable: impl Fn(i8x16) -> i8x16) -> Option<u8> {
        loop {
            let rest = self.text.get(self.at..)?;
            let lanes = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
            let found = notable(i8x16::from_array(lanes.map(u8::cast_signed))).to_bitmask();
            if found != 0 {
                self.at += found.trailing_zeros() as usize;
                return self.peek();
            }
            self.at += LANES;
        }
    }

    /// Reads a term and the space after it.
    #[inline(always)]
    fn term(&mut self, read: impl Fn(&mut Self) -> Option<()>) -> Option<&'a [u8]> {
        let start = self.at;
        read(self)?;
        let term = &self.text[start..self.at];
        self.skip(is_space);
        Some(term)
    }

    #[inline]
    fn resource(&mut self) -> Option<()> {
        if self.expect(b"_:").is_none() {
            return self.iri();
        }
        let label = self.skip(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-');
        (*label.first()? != b'-' && is_space(self.peek()?)).then_some(())
    }

    #[inline]
    fn iri(&mut self) -> Option<()> {
        let start = self.at;
        self.web_iri().or_else(|| {
            self.at = start;
            self.other_iri()
        })
    }

    #[inline(always)]
    fn web_iri(&mut self) -> Option<()> {
        self.expect(b"<http://").or_else(|| self.expect(b"<https://"))?;
        if !matches!(self.seek(ends_host)?, b'/' | b'>' | b'#') {
            return None;
        }
        let mut in_fragment = false;
        loop {
            match self.seek(notable_in_iri)? {
                b'>' => return self.expect(b">"),
                b'#' if !in_fragment => in_fragment = true,
                b'%' if self.text.get(self.at + 1..self.at + 3)?.iter().all(u8::is_ascii_hexdigit) => {}
                _ => return None,
            }
            self.at += 1;
        }
    }

    #[inline(never)]
    fn other_iri(&mut self) -> Option<()> {
        self.expect(b"<")?;
        let rest = &self.text[self.at..];
        let iri = &rest[..memchr::memchr3(b'>', b'\n', b'\r', rest)?];
        oxiri::Iri::parse(std::str::from_utf8(iri).ok()?).ok()?;
        self.at += iri.len();
        self.expect(b">")
    }

    #[inline]
    fn literal(&mut self) -> Option<()> {
        self.at += 1;
        loop {
            match self.seek(notable_in_string)? {
                b'"' => break,
                b'\\' if b"\"\\nrtbf".contains(self.text.get(self.at + 1)?) => self.at += 2,
                0x80.. => {
                    let run = self.skip(|byte| byte >= 0x80);
                    // The canonical form escapes these two.
                    if std::str::from_utf8(run).ok()?.contains(['\u{fffe}', '\u{ffff}']) {
                        return None;
                    }
                }
                _ => return None,
            }
        }
        self.at += 1;
        if self.expect(b"@").is_some() {
            let tag = self.skip(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'-');
            let is_plain = matches!(tag, [b'a'..=b'z', b'a'..=b'z']);
            (is_plain || language::is_well_formed(std::str::from_utf8(tag).ok()?)).then_some(())?;
        } else if self.expect(b"^^").is_some() {
            let datatype = self.at;
            self.iri()?;
            (!matches!(
                &self.text[datatype..self.at],
                vocab::XSD_STRING | vocab::RDF_LANG_STRING | vocab::RDF_DIR_LANG_STRING
            ))
            .then_some(())?;
        }
        Some(())
    }
}

/// The last bytes of the text, followed by zeros, which every search stops at.
#[cold]
fn padded(rest: &[u8]) -> [u8; LANES] {
    let mut lanes = [0; LANES];
    lanes[..rest.len()].copy_from_slice(rest);
    lanes
}
