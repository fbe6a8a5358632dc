//! Links as SSSOM: tab-separated mappings between CURIEs, under a header in YAML that gives their prefixes.

use std::collections::BTreeSet;

use anyhow::Result;
use quadmill_methods::link::Link;
use quadmill_methods::string;
use quadmill_rdf::term;
use quadmill_streaming::{Id, Record};
use serde_json::json;

use crate::results::Results;

pub struct Sssom {
    /// In order. The `n`th has the prefix `ns{n}`, from 1.
    namespaces: Vec<String>,
    name: u64,
}

/// An IRI up to the last mark that something follows.
fn namespace(iri: &[u8]) -> String {
    let text = term::text(iri);
    let mut marks = text[..text.len().saturating_sub(1)].iter();
    let end = marks.clone().rposition(|byte| b"/#".contains(byte)).or(marks.position(|&byte| byte == b':'));
    string(&text[..end.map_or(0, |mark| mark + 1)])
}

impl Sssom {
    pub fn new(results: &Results) -> Result<Self> {
        let (mut namespaces, mut name) = (BTreeSet::new(), 0);
        results.for_each("links", |line| {
            name ^= Id::of(line).bits();
            Link::decode(line).map(|link| namespaces.extend([link.a, link.b].map(namespace)))
        })?;
        // A slash in a name, as in AC/DC, is no reason for another prefix.
        let mut namespaces = Vec::from_iter(namespaces);
        namespaces.dedup_by(|longer, shorter| longer.starts_with(&**shorter));
        Ok(Self { namespaces, name })
    }

    pub fn header(&self) -> String {
        let own =
            (1..).zip(&self.namespaces).map(|(number, namespace)| format!("#  ns{number}: {}\n", json!(namespace)));
        format!(
            "#curie_map:\n{}#  owl: \"http://www.w3.org/2002/07/owl#\"\n#  semapv: \"https://w3id.org/semapv/vocab/\"\n\
             #license: \"https://w3id.org/sssom/license/unspecified\"\n#mapping_set_id: \"urn:quadmill:links:{:016x}\"\n\
             #mapping_tool: quadmill\nsubject_id\tpredicate_id\tobject_id\tmapping_justification\tconfidence\n",
            own.collect::<String>(),
            self.name
        )
    }

    pub fn line(&self, line: &[u8]) -> Result<String> {
        let Link { a, b, score, .. } = Link::decode(line)?;
        let [a, b] = [a, b].map(|iri| string(term::text(iri))).map(|iri| {
            let number = self.namespaces.partition_point(|known| *known <= iri);
            format!("ns{number}:{}", &iri[self.namespaces[..number].last().map_or(0, String::len)..])
        });
        let confidence = string(score).parse::<f64>()?.min(1.0);
        Ok(format!("{a}\towl:sameAs\t{b}\tsemapv:CompositeMatching\t{confidence}\n"))
    }
}
