//! The encoding of a page.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};
use memchr::memmem;

use crate::read::{mend, xml};

/// A browser looks at 1,024 bytes, but starts again if it finds a declaration later.
const SCANNED_BYTES: usize = 64 << 10;

/// The page in UTF-8, and whether its encoding had to be guessed.
///
/// Encodings are named by habit, and hardly any text but UTF-8 is valid as UTF-8. So that comes first, then what the
/// server has `named`, and then what the page declares.
pub fn decode<'a>(page: &'a [u8], named: Option<&'static Encoding>) -> (Cow<'a, str>, bool) {
    // ISO-2022-JP is valid UTF-8 too, and is known by its escapes.
    if let Some(text) = std::str::from_utf8(page).ok().filter(|text| !text.contains("\u{1b}$")) {
        return (text.into(), false);
    }
    let is_other = |encoding: &&'static Encoding| *encoding != UTF_8;
    match named.filter(is_other).or_else(|| declared(page).filter(is_other)).or_else(|| xml::declared_encoding(page)) {
        Some(encoding) => (encoding.decode_without_bom_handling(page).0, false),
        None => {
            let text = mend::to_utf8(page);
            let is_guessed = matches!(text, Cow::Owned(_));
            (text, is_guessed)
        }
    }
}

/// The encoding in the first `<meta>` that has one.
fn declared(page: &[u8]) -> Option<&'static Encoding> {
    let start = page[..page.len().min(SCANNED_BYTES)].to_ascii_lowercase();
    let is_in_comment = |at: usize| memmem::rfind(&start[..at], b"<!--") > memmem::rfind(&start[..at], b"-->");
    memmem::find_iter(&start, b"<meta").find_map(|at| {
        let tag = start[at..].split(|&byte| byte == b'>').next()?;
        let value = tag[memmem::find(tag, b"charset")? + 7..].trim_ascii_start().strip_prefix(b"=")?;
        let label = value.split(|byte| b"\"';/ \t\r\n".contains(byte)).find(|word| !word.is_empty())?;
        Encoding::for_label_no_replacement(label).filter(|_| !is_in_comment(at)).map(Encoding::output_encoding)
    })
}
