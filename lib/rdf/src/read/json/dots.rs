//! Making the library resolve as RFC 3986 does where `.` or `..` stands in a base, or in a reference that starts with `//`.
//!
//! It removes only the dot segments of a relative path. So such a base is given to it without them, and the IRIs that
//! it should have made otherwise are put right afterwards.

use std::borrow::Cow;

use memchr::memmem;
use oxrdf::{GraphName, NamedNode, NamedOrBlankNode, Quad, Term};

use crate::read::iri;

/// Stands for the last segment of a base. It is left only where the reference has no path, so that the dots stay.
const LAST_SEGMENT: &str = "%02";

/// Each is tried on every IRI of the document.
const MOST_CORRECTIONS: usize = 256;

/// The start of an IRI that the library makes, and what is right in its place.
#[derive(Default)]
pub struct Corrections(Vec<(String, String)>);

/// The address, the path and the rest of an IRI with a host, if its path has dot segments.
fn with_dots(iri: &str) -> Option<[&str; 3]> {
    let (hierarchy, rest) = iri.split_at(iri.find(['?', '#']).unwrap_or(iri.len()));
    let host = iri::scheme_len(hierarchy).unwrap_or(0) + 2;
    let (address, path) = hierarchy.split_at(host + hierarchy[host - 2..].strip_prefix("//")?.find('/')?);
    path.split('/').any(|segment| segment == "." || segment == "..").then_some([address, path, rest])
}

fn without_dots(path: &str) -> String {
    iri::resolved(&format!(".{path}"), "a://a/")["a://a".len()..].to_owned()
}

impl Corrections {
    /// The text to parse, and what to correct in its statements.
    pub fn of(text: &[u8]) -> (Cow<'_, [u8]>, Self) {
        let (mut corrections, mut rewritten, mut done) = (Vec::new(), Vec::new(), 0);
        for dot in memmem::find_iter(text, b"/.") {
            if corrections.len() == MOST_CORRECTIONS {
                break;
            }
            let Some(start) = memchr::memrchr(b'"', &text[done..dot.max(done)]).map(|quote| done + quote + 1) else {
                continue;
            };
            let end = dot + memchr::memchr(b'"', &text[dot..]).unwrap_or(0);
            let parts = std::str::from_utf8(&text[start..end]).ok().and_then(with_dots);
            let key = text[done..start - 1].trim_ascii_end().strip_suffix(b":").map(<[u8]>::trim_ascii_end);
            rewritten.extend_from_slice(&text[done..start]);
            match parts {
                Some([address, path, rest]) if address.starts_with("//") => {
                    corrections
                        .push((format!("{address}{path}{rest}"), format!("{address}{}{rest}", without_dots(path))));
                    rewritten.extend_from_slice(&text[start..end]);
                }
                Some([address, path, rest]) if key.is_some_and(|key| key.ends_with(b"\"@base\"")) => {
                    let folder = without_dots(&path[..=path.rfind('/').unwrap_or(0)]);
                    let given = format!("{address}{folder}{LAST_SEGMENT}{}-", corrections.len());
                    rewritten.extend([&given, rest].concat().bytes());
                    corrections.push((given, format!("{address}{path}")));
                }
                _ => rewritten.extend_from_slice(&text[start..end]),
            }
            done = end;
        }
        if corrections.is_empty() {
            return (text.into(), Self::default());
        }
        ([&rewritten, &text[done..]].concat().into(), Self(corrections))
    }

    pub fn apply(&self, quad: &mut Quad) {
        let subject = if let NamedOrBlankNode::NamedNode(node) = &mut quad.subject { Some(node) } else { None };
        let object = if let Term::NamedNode(node) = &mut quad.object { Some(node) } else { None };
        let graph = if let GraphName::NamedNode(node) = &mut quad.graph_name { Some(node) } else { None };
        for node in [subject, Some(&mut quad.predicate), object, graph].into_iter().flatten() {
            let (iri, scheme_len) = (node.as_str(), iri::scheme_len(node.as_str()).unwrap_or(0));
            let corrected = self.0.iter().find_map(|(made, right)| match made.starts_with("//") {
                true => (iri[scheme_len..] == *made).then(|| format!("{}{right}", &iri[..scheme_len])),
                false => iri.strip_prefix(made).map(|rest| format!("{right}{rest}")),
            });
            if let Some(corrected) = corrected {
                *node = NamedNode::new_unchecked(corrected);
            }
        }
    }
}
