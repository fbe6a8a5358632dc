//! Links and matches as SSSOM: tab-separated mappings between CURIEs, under a header in YAML that gives their prefixes.

use std::collections::BTreeSet;

use anyhow::Result;
use quadmill_rdf::{Triple, term, vocab};
use quadmill_stages::datasets::{Meaning, Public, Shape};
use quadmill_stages::string;
use serde_json::json;

use super::mappings;
use crate::results::Results;

const SKOS: (&str, &str) = ("skos", "http://www.w3.org/2004/02/skos/core#");

pub struct Sssom {
    /// In order. The `n`th has the prefix `ns{n}`, from 1.
    namespaces: Vec<String>,
    name: String,
    uses_skos: bool,
}

/// An IRI up to the last mark that something follows.
fn namespace(iri: &[u8]) -> String {
    let text = term::text(iri);
    let mut marks = text[..text.len().saturating_sub(1)].iter();
    let end = marks.clone().rposition(|byte| b"/#".contains(byte)).or(marks.position(|&byte| byte == b':'));
    string(&text[..end.map_or(0, |mark| mark + 1)])
}

impl Sssom {
    pub fn new(results: &Results, dataset: &Public) -> Result<Self> {
        let (mut namespaces, mut hash, mut uses_skos) =
            (BTreeSet::new(), 0, dataset.shape == Shape::Table(Meaning::NearLink));
        mappings::for_each(results, dataset, |mapping, _| {
            hash ^= mapping.id().bits();
            uses_skos |= term::text(mapping.predicate).starts_with(SKOS.1.as_bytes());
            namespaces.extend([mapping.subject, mapping.object].map(namespace));
            Ok(())
        })?;
        // A slash in a name, as in AC/DC, is no reason for another prefix.
        let mut namespaces = Vec::from_iter(namespaces);
        namespaces.dedup_by(|longer, shorter| longer.starts_with(&**shorter));
        Ok(Self { namespaces, name: format!("{}:{hash:016x}", dataset.name), uses_skos })
    }

    pub fn header(&self) -> String {
        let own =
            (1..).zip(&self.namespaces).map(|(number, namespace)| format!("#  ns{number}: {}\n", json!(namespace)));
        let skos = self.uses_skos.then(|| format!("#  {}: {}\n", SKOS.0, json!(SKOS.1)));
        format!(
            "#curie_map:\n{}#  owl: \"http://www.w3.org/2002/07/owl#\"\n\
             #  rdfs: \"http://www.w3.org/2000/01/rdf-schema#\"\n#  semapv: \"https://w3id.org/semapv/vocab/\"\n\
             #license: \"https://w3id.org/sssom/license/unspecified\"\n#mapping_set_id: \"urn:quadmill:{}\"\n\
             #mapping_tool: quadmill\nsubject_id\tpredicate_id\tobject_id\tmapping_justification\tconfidence\n",
            own.chain(skos).collect::<String>(),
            self.name
        )
    }

    pub fn line(&self, mapping: Triple<'_>, confidence: f64) -> String {
        let [a, b] = [mapping.subject, mapping.object].map(|iri| string(term::text(iri))).map(|iri| {
            let number = self.namespaces.partition_point(|known| *known <= iri);
            format!("ns{number}:{}", &iri[self.namespaces[..number].last().map_or(0, String::len)..])
        });
        let predicate = string(term::text(mapping.predicate));
        let short = |(prefix, start): (&str, &str)| Some(format!("{prefix}:{}", predicate.strip_prefix(start)?));
        let predicate = vocab::PREFIXES.into_iter().chain([SKOS]).find_map(short).unwrap_or_default();
        format!("{a}\t{predicate}\t{b}\tsemapv:CompositeMatching\t{confidence}")
    }
}
