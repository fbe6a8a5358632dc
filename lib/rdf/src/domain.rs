//! Who pays for a source.

use crate::term;

/// The pay-level domain of a source; its host if it has no such domain, and the source itself if it has no host.
/// `scratch` takes the lower-cased host.
pub fn of<'a>(source: &'a [u8], scratch: &'a mut Vec<u8>) -> &'a [u8] {
    let Some(host) = host(term::text(source)) else { return source };
    scratch.clear();
    match std::str::from_utf8(host) {
        Ok(host) if !host.is_ascii() => scratch.extend_from_slice(host.to_lowercase().as_bytes()),
        _ => scratch.extend(host.iter().map(u8::to_ascii_lowercase)),
    }
    let host = &scratch[..];
    let is_address = host.starts_with(b"[") || host.iter().all(|&byte| byte.is_ascii_digit() || byte == b'.');
    match psl::domain(host) {
        Some(domain) if !is_address => &host[host.len() - domain.as_bytes().len()..],
        _ => host,
    }
}

/// The host in the text of an IRI, as it is written.
pub fn host(iri: &[u8]) -> Option<&[u8]> {
    let rest = iri[memchr::memchr(b':', iri)? + 1..].strip_prefix(b"//")?;
    let authority = &rest[..memchr::memchr3(b'/', b'?', b'#', rest).unwrap_or(rest.len())];
    let with_port = authority.rsplit(|&byte| byte == b'@').next()?;
    let host = match memchr::memchr(b']', with_port) {
        Some(bracket) => &with_port[..=bracket],
        None => with_port.split(|&byte| byte == b':').next()?,
    };
    Some(host.strip_suffix(b".").unwrap_or(host)).filter(|host| !host.is_empty())
}

#[cfg(test)]
mod tests {
    #[test]
    fn domains_follow_the_public_suffix_list() {
        for (source, domain) in [
            ("<http://WWW.BBC.CO.UK/a>", "bbc.co.uk"),
            ("<https://me:secret@a.b.example.org.:8080?q=a@b/c>", "example.org"),
            ("<http://x.a.github.io>", "a.github.io"),
            ("<http://co.uk/>", "co.uk"),
            ("<http://localhost:80/>", "localhost"),
            ("<http://127.0.0.1/a>", "127.0.0.1"),
            ("<http://[::FFFF:1.2.3.4]:80/>", "[::ffff:1.2.3.4]"),
            ("<http://www.MÜHLE.de/>", "mühle.de"),
            ("<file:///a.nt>", "<file:///a.nt>"),
            ("<urn:x:http://a.org/>", "<urn:x:http://a.org/>"),
            ("_:g", "_:g"),
        ] {
            assert_eq!(super::of(source.as_bytes(), &mut Vec::new()), domain.as_bytes(), "{source}");
        }
    }
}
