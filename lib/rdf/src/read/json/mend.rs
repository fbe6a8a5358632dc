//! Mending what templates and hands make of JSON.

/// The text without comments and spare commas, and with control characters and odd backslashes in strings escaped.
/// `None` if it has none of those.
pub fn mended(text: &[u8]) -> Option<Vec<u8>> {
    let (mut out, mut rest, mut in_string) = (Vec::with_capacity(text.len()), text, false);
    while let [byte, after @ ..] = rest {
        rest = match (*byte, after) {
            (b'\\', [b'\'', after @ ..]) if in_string => push(&mut out, b"'", after),
            (b'\\', [next, after @ ..]) if in_string && is_escape(*next, after) => {
                push(&mut out, &[b'\\', *next], after)
            }
            (b'\\', _) if in_string => push(&mut out, b"\\\\", after),
            (..b' ', _) if in_string => push(&mut out, format!("\\u{byte:04x}").as_bytes(), after),
            (b'/', [b'/' | b'*', ..]) if !in_string => &rest[comment_len(rest)..],
            (b'}' | b']' | b',', _) if !in_string => {
                let end = out.trim_ascii_end().len();
                if out[..end].ends_with(b",") {
                    out[end - 1] = b' ';
                }
                push(&mut out, &[*byte], after)
            }
            _ => {
                in_string ^= *byte == b'"';
                push(&mut out, &[*byte], after)
            }
        };
    }
    (out != text).then_some(out)
}

fn push<'a>(out: &mut Vec<u8>, bytes: &[u8], rest: &'a [u8]) -> &'a [u8] {
    out.extend_from_slice(bytes);
    rest
}

fn is_escape(letter: u8, after: &[u8]) -> bool {
    let has_digits = || after.get(..4).is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit));
    b"\"\\/bfnrt".contains(&letter) || letter == b'u' && has_digits()
}

fn comment_len(text: &[u8]) -> usize {
    let end = match text[1] {
        b'/' => memchr::memchr2(b'\n', b'\r', text),
        _ => memchr::memmem::find(&text[2..], b"*/").map(|at| at + 4),
    };
    end.unwrap_or(text.len())
}
