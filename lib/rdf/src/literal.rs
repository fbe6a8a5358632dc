//! The parts of a literal in canonical spelling.

use std::borrow::Cow;

use quadmill_streaming::lines;

use crate::vocab;

/// A literal, cut at its closing quote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal<'a> {
    /// What stands between the quotes, escapes and all.
    pub escaped: &'a [u8],
    suffix: &'a [u8],
}

impl<'a> Literal<'a> {
    /// The parts of a term, if it is a literal.
    #[inline]
    pub fn of(term: &'a [u8]) -> Option<Self> {
        let rest = term.strip_prefix(b"\"")?;
        let quote = lines::rfind(b'"', rest)?;
        Some(Self { escaped: &rest[..quote], suffix: &rest[quote + 1..] })
    }

    /// The datatype, as a term.
    #[inline]
    pub fn datatype(&self) -> &'a [u8] {
        match self.suffix {
            [] => vocab::XSD_STRING,
            [b'^', b'^', datatype @ ..] => datatype,
            _ => vocab::RDF_LANG_STRING,
        }
    }

    /// The language tag without any base direction, or nothing.
    #[inline]
    pub fn language(&self) -> &'a [u8] {
        match self.language_and_direction() {
            [language @ .., b'-', b'-', _, _, _] => language,
            language => language,
        }
    }

    /// All that follows the `@`, such as `ar--rtl`, or nothing.
    #[inline]
    pub fn language_and_direction(&self) -> &'a [u8] {
        self.suffix.strip_prefix(b"@").unwrap_or_default()
    }

    /// Whether it has a language other than English.
    #[inline]
    pub fn is_foreign(&self) -> bool {
        !matches!(self.language(), b"" | b"en" | [b'e', b'n', b'-', ..])
    }

    /// The lexical form.
    pub fn text(&self) -> Cow<'a, str> {
        let escaped = String::from_utf8_lossy(self.escaped);
        if !escaped.contains('\\') {
            return escaped;
        }
        let (mut text, mut characters) = (String::with_capacity(escaped.len()), escaped.chars());
        while let Some(character) = characters.next() {
            text.extend(if character == '\\' { unescape(&mut characters) } else { Some(character) });
        }
        text.into()
    }
}

/// What the escape after a backslash stands for.
fn unescape(rest: &mut std::str::Chars<'_>) -> Option<char> {
    match rest.next()? {
        'b' => Some('\u{8}'),
        'f' => Some('\u{c}'),
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        'u' => char::from_u32(rest.take(4).try_fold(0, |code, digit| Some(code * 16 + digit.to_digit(16)?))?),
        other => Some(other),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(quadmill_streaming::seeded!(300))]

        #[test]
        fn undoes_the_spelling_of_the_library(text in "[\\x00-\\x7fé\u{fffe}]{0,12}") {
            let spelt = oxrdf::Literal::new_language_tagged_literal_unchecked(&text, "de-ch").to_string();
            let literal = Literal::of(spelt.as_bytes()).unwrap();
            prop_assert_eq!(literal.text(), text);
            prop_assert_eq!((literal.language(), literal.datatype()), (&b"de-ch"[..], vocab::RDF_LANG_STRING));
        }
    }
}
