//! Terms as people type them.

use std::sync::Arc;

use crate::read::{BlankNodes, Handler, Options, Reader, Rejection};
use crate::{Quad, vocab};

/// The spelling that datasets have for a term in N-Triples, an IRI without brackets, `a`, or a name with the prefix
/// rdf, rdfs, owl or xsd. An error is a message for the user.
pub fn parse(typed: &str) -> Result<Vec<u8>, String> {
    let typed = typed.trim();
    let term = match typed.rsplit_once("\"^^") {
        _ if typed.starts_with("<<(") => typed.to_owned(),
        Some((literal, datatype)) if typed.starts_with('"') && !datatype.contains('"') => {
            format!("{literal}\"^^{}", iri(datatype))
        }
        _ if typed.starts_with('"') || typed.starts_with("_:") => typed.to_owned(),
        _ if typed == "a" => iri("rdf:type"),
        _ if typed.contains(':') => iri(typed),
        _ => return Err(format!("{typed:?} is no IRI; a literal needs its quotes, as in '\"text\"@en'")),
    };
    let options = Options { blank_nodes: BlankNodes::Global, ..Options::default() };
    let mut found = Found(Err("it is empty".to_owned()));
    let line = format!("<a:s> <a:p> {} <a:g> .\n", term.replace('\n', "\\n").replace('\r', "\\r"));
    let reading = Reader::new(&Arc::new(options), &Arc::default()).read_lines(line.as_bytes(), 1, &mut found);
    reading.map_err(|cause| cause.to_string()).and(found.0).map_err(|reason| format!("{typed:?} is no term: {reason}"))
}

fn iri(typed: &str) -> String {
    let expand = |(prefix, namespace): (&str, &str)| {
        Some(format!("{namespace}{}", typed.strip_prefix(prefix)?.strip_prefix(':')?))
    };
    let bare = vocab::PREFIXES.into_iter().find_map(expand);
    format!("<{}>", bare.as_deref().unwrap_or(typed.trim_start_matches('<').trim_end_matches('>')))
}

struct Found(Result<Vec<u8>, String>);

impl Handler for Found {
    fn quad(&mut self, quad: Quad<'_>) -> quadmill_streaming::Result<()> {
        self.0 = Ok(quad.object.to_owned());
        Ok(())
    }

    fn reject(&mut self, rejection: Rejection<'_>) -> quadmill_streaming::Result<()> {
        self.0 = Err(rejection.reason.to_owned());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_terms_get_the_spelling_of_ingest() {
        let spelt = |typed| parse(typed).map(|term| String::from_utf8(term).unwrap()).ok();
        for (typed, expected) in [
            ("http://a.example/x y", "<http://a.example/x%20y>"),
            (" <a:b> ", "<a:b>"),
            ("a", "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"),
            ("owl:Thing", "<http://www.w3.org/2002/07/owl#Thing>"),
            ("_:b_1", "_:b_1"),
            ("\"x\"@EN", "\"x\"@en"),
            ("\"1\"^^xsd:int", "\"1\"^^<http://www.w3.org/2001/XMLSchema#int>"),
            ("\"a:\\u0062\"^^xsd:string", "\"a:b\""),
        ] {
            assert_eq!(spelt(typed).as_deref(), Some(expected));
        }
        assert_eq!([spelt("word"), spelt("\"open"), spelt("")], [None, None, None]);
    }
}
