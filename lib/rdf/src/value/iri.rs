//! An IRI without its needless percent-encoding.

use std::borrow::Cow;

use memchr::memchr;

use crate::read::iri::is_allowed;

/// Marks that RFC 3986 reserves, but that publishers encode or not as their library has it. `/ ? # = ; +` do change
/// what a server understands, and so does `&` in a query.
const HARMLESS_MARKS: &str = "!$'()*,:@";

/// The spelling that all percent-encoded forms of an IRI share (RFC 3987, §3.2 and §5.3.2). What stays encoded is in
/// upper case. The result is borrowed if it is the IRI as it was.
#[inline]
pub fn decoded_iri(iri: &[u8]) -> Cow<'_, [u8]> {
    let decoded = memchr(b'%', iri).map(|_| decode(iri));
    decoded.filter(|decoded| decoded != iri).map_or(iri.into(), Cow::Owned)
}

fn decode(iri: &[u8]) -> Vec<u8> {
    let (path, query) = (path_start(iri), memchr(b'?', iri).unwrap_or(iri.len()));
    let is_needless = |character: char, at: usize| match character {
        '-' | '.' | '_' | '~' => true,
        '&' => (path..query).contains(&at),
        _ if character.is_ascii() => {
            character.is_ascii_alphanumeric() || (at >= path && HARMLESS_MARKS.contains(character))
        }
        _ => is_allowed(character),
    };
    let (mut decoded, mut at) = (Vec::with_capacity(iri.len()), 0);
    while let Some(&byte) = iri.get(at) {
        if let Some(character) = encoded_character(&iri[at..]).filter(|&character| is_needless(character, at)) {
            decoded.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
            at += 3 * character.len_utf8();
        } else if encoded_byte(&iri[at..]).is_some() {
            decoded.extend(iri[at..at + 3].iter().map(u8::to_ascii_uppercase));
            at += 3;
        } else {
            decoded.push(byte);
            at += 1;
        }
    }
    decoded
}

/// Where the authority ends, in which `:` and `@` are delimiters.
fn path_start(iri: &[u8]) -> usize {
    let after_scheme = memchr(b':', iri).map_or(0, |colon| colon + 1);
    let Some(rest) = iri[after_scheme..].strip_prefix(b"//") else { return after_scheme };
    after_scheme + 2 + memchr::memchr3(b'/', b'?', b'#', rest).unwrap_or(rest.len())
}

fn encoded_byte(text: &[u8]) -> Option<u8> {
    let &[b'%', high, low, ..] = text else { return None };
    u8::try_from(char::from(high).to_digit(16)? * 16 + char::from(low).to_digit(16)?).ok()
}

/// The character whose bytes in UTF-8 are encoded at the start.
fn encoded_character(text: &[u8]) -> Option<char> {
    let (mut bytes, len) = ([0; 4], encoded_byte(text)?.leading_ones().clamp(1, 4) as usize);
    for (index, byte) in bytes[..len].iter_mut().enumerate() {
        *byte = encoded_byte(text.get(3 * index..)?)?;
    }
    std::str::from_utf8(&bytes[..len]).ok()?.chars().next()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn only_what_cannot_change_the_meaning_is_decoded() {
        for (iri, expected) in [
            ("<http://a.org/Mauritani%C3%ab>", "<http://a.org/Mauritanië>"),
            ("<http://a.org/%7Eada/%41_%28b%2C%27%29>", "<http://a.org/~ada/A_(b,')>"),
            ("<http://a.org/AT%26T?q=a%26b>", "<http://a.org/AT&T?q=a%26b>"),
            ("<http://a.org/a%2fb%3F%23%2B%20%3e%2541>", "<http://a.org/a%2Fb%3F%23%2B%20%3E%2541>"),
            ("<http://a%40b.org/%40>", "<http://a%40b.org/@>"),
            ("<mailto:a%40b.org>", "<mailto:a@b.org>"),
            ("<a:%e9%C3%C3%A9%C0%80%C2%85%>", "<a:%E9%C3é%C0%80%C2%85%>"),
        ] {
            assert_eq!(String::from_utf8_lossy(&decoded_iri(iri.as_bytes())), expected);
        }
    }

    proptest! {
        #![proptest_config(quadmill_streaming::seeded!(300))]

        #[test]
        fn any_choice_of_characters_to_encode_gives_one_form(name in "[a-c1(),~é水🌊]{0,9}", choice: u16) {
            let encode = |character: char| character.to_string().bytes().map(|byte| format!("%{byte:02x}")).collect();
            let spell = |(at, character): (usize, char)| if choice >> at & 1 == 1 { encode(character) } else { character.to_string() };
            let encoded = format!("<http://a.org/{}>", String::from_iter(name.chars().enumerate().map(spell)));
            prop_assert_eq!(decoded_iri(encoded.as_bytes()).into_owned(), format!("<http://a.org/{name}>").into_bytes());
        }
    }
}
