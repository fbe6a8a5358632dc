//! The encoding that XML declares for itself.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;
use memchr::memmem::find;

const DECLARATION_BYTES: usize = 200;

/// The encoding of text that starts like this, if it declares another than UTF-8.
pub fn declared(start: &[u8]) -> Option<&'static Encoding> {
    let start = start[..start.len().min(DECLARATION_BYTES)].trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = &start[..find(start, b"?>")?];
    let label = declaration[find(declaration, b"encoding")?..].split(|byte| b"\"'".contains(byte)).nth(1)?;
    // A declaration that could be read as ASCII is not, or no longer, in UTF-16.
    Some(Encoding::for_label(label)?.output_encoding()).filter(|&encoding| encoding != UTF_8)
}

/// The text in UTF-8.
pub fn decoded(text: &mut dyn Read) -> io::Result<Box<dyn Read + '_>> {
    let mut start = Vec::new();
    text.take(DECLARATION_BYTES as u64).read_to_end(&mut start)?;
    Ok(match (declared(&start), Cursor::new(start).chain(text)) {
        (None, text) => Box::new(text),
        (encoding, text) => Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(text)),
    })
}
