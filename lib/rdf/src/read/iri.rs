//! Making valid IRIs of what publishers write.

use std::borrow::Cow;
use std::fmt::Write;

use oxiri::{Iri, IriRef};

/// Whether `text` is a valid IRI with a scheme.
pub fn is_absolute(text: &str) -> bool {
    Iri::parse(text).is_ok()
}

/// A URL from a list of redirects, with or without brackets, spelt as the source of that name would be.
pub fn url_term(url: &[u8]) -> Option<String> {
    let text = super::mend::to_utf8(crate::term::text(url));
    let url = mended(text.split('#').next()?);
    is_absolute(&url).then(|| format!("<{url}>"))
}

/// `reference` resolved against `base`. What is invalid in it stays, to be mended or refused later.
pub fn resolved(reference: &str, base: &str) -> String {
    Iri::parse_unchecked(base).resolve_unchecked(reference).into_inner()
}

/// The IRI of the source of statements that have no graph.
pub fn file_source(name: &str) -> String {
    let mut iri = "file:///".to_owned();
    for character in name.chars() {
        push(&mut iri, character, is_allowed(character) && character != '?');
    }
    iri
}

/// The length of the scheme and its colon, if `text` starts with one.
pub fn scheme_len(text: &str) -> Option<usize> {
    let len = text.bytes().position(|byte| !byte.is_ascii_alphanumeric() && !matches!(byte, b'+' | b'-' | b'.'))?;
    (text.as_bytes()[0].is_ascii_alphabetic() && text.as_bytes()[len] == b':').then_some(len + 1)
}

/// `reference` with its forbidden characters percent-encoded. Borrowed if it was valid. A bad port stays bad.
pub fn mended(reference: &str) -> Cow<'_, str> {
    if IriRef::parse(reference).is_ok() {
        return reference.into();
    }
    // Space before a scheme would turn an absolute IRI into a path.
    let reference = Some(reference.trim()).filter(|trimmed| padded_absolute(reference, trimmed)).unwrap_or(reference);
    let after_scheme = scheme_len(reference).unwrap_or(0);
    let address_end = reference[after_scheme..].starts_with("//[").then(|| reference.find(']')).flatten();
    let (address, rest) = reference.split_at(address_end.map_or(0, |bracket| bracket + 1));
    let (mut iri, mut in_fragment) = (address.to_owned(), false);
    for (at, character) in rest.char_indices() {
        let keep = match character {
            '#' => !std::mem::replace(&mut in_fragment, true),
            '%' => rest.as_bytes().get(at + 1..at + 3).is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit)),
            _ => is_allowed(character),
        };
        push(&mut iri, character, keep);
    }
    iri.into()
}

fn padded_absolute(reference: &str, trimmed: &str) -> bool {
    reference.starts_with(char::is_whitespace) && scheme_len(trimmed).is_some()
}

/// Whether RFC 3987 allows `character` in a path, a query and a fragment alike.
pub fn is_allowed(character: char) -> bool {
    match u32::from(character) {
        0x21..=0x7e => !"\"#%<>[\\]^`{|}".contains(character),
        0xa0..=0xd7ff | 0xf900..=0xfdcf | 0xfdf0..=0xffef => true,
        code @ (0x1_0000..=0xd_ffff | 0xe_1000..=0xe_ffff) => code & 0xfffe != 0xfffe,
        _ => false,
    }
}

fn push(iri: &mut String, character: char, keep: bool) {
    if keep {
        return iri.push(character);
    }
    for byte in character.encode_utf8(&mut [0; 4]).bytes() {
        let _ = write!(iri, "%{byte:02X}");
    }
}
