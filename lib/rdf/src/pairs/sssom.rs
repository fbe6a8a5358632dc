//! SSSOM: a table of mappings between CURIEs, under a comment in YAML that gives their prefixes.

use std::collections::BTreeMap;

use yaml_rust2::YamlLoader;

use super::rows::{self, Row};
use super::{Contents, Fault, Pair, Relation};
use crate::vocab;

/// Those that the standard has beside [`vocab::PREFIXES`].
const BUILT_IN: [(&str, &str); 3] = [
    ("skos", "http://www.w3.org/2004/02/skos/core#"),
    ("semapv", "https://w3id.org/semapv/vocab/"),
    ("sssom", "https://w3id.org/sssom/"),
];
/// Stands where a term has no partner.
const NO_TERM: &[u8] = b"<https://w3id.org/sssom/NoTermFound>";

/// Where the columns are.
pub struct Columns {
    subject: usize,
    predicate: usize,
    object: usize,
    modifier: Option<usize>,
}

impl Columns {
    /// Those of a row, if it is the header of a table in SSSOM.
    pub fn of(header: &Row) -> Option<Self> {
        let is = |cell: &str, name: &str| cell.replace([' ', '-'], "_").eq_ignore_ascii_case(name);
        let column = |name: &str| header.cells.iter().position(|cell| is(cell, name));
        let (subject, predicate, object) = (column("subject_id")?, column("predicate_id")?, column("object_id")?);
        Some(Self { subject, predicate, object, modifier: column("predicate_modifier") })
    }
}

struct Prefixes(BTreeMap<String, String>);

impl Prefixes {
    fn read(preamble: &[(u64, String)]) -> Result<Self, Fault> {
        let known = vocab::PREFIXES.into_iter().chain(BUILT_IN);
        let mut prefixes = BTreeMap::from_iter(known.map(|(prefix, start)| (prefix.to_owned(), start.to_owned())));
        // Only this block must be YAML, so that other comments do no harm.
        let Some(start) = preamble.iter().position(|(_, text)| text.trim_start().starts_with("curie_map")) else {
            return Ok(Self(prefixes));
        };
        let indent = |text: &str| text.len() - text.trim_start().len();
        let (line, head) = &preamble[start];
        let inner = preamble[start + 1..].iter().map(|(_, text)| text);
        let depth = inner.clone().next().map_or(0, |first| indent(first)).max(indent(head) + 1);
        let inner = inner.take_while(|text| text.is_empty() || indent(text) >= depth);
        let yaml = inner.fold(head.clone(), |yaml, text| yaml + "\n" + text);
        let documents = YamlLoader::load_from_str(&yaml).map_err(|cause| {
            Fault::new(line + cause.marker().line() as u64 - 1, format!("the curie_map is no YAML: {}", cause.info()))
        })?;
        let entries = documents.first().and_then(|document| document["curie_map"].as_hash());
        for (prefix, start) in entries.into_iter().flatten() {
            let entry = prefix.as_str().zip(start.as_str());
            let (prefix, start) = entry.ok_or_else(|| Fault::new(*line, "the curie_map must map prefixes to IRIs"))?;
            prefixes.insert(prefix.to_owned(), start.to_owned());
        }
        Ok(Self(prefixes))
    }

    /// The term in a cell. Some tools write whole IRIs.
    fn expand(&self, row: &Row, column: usize, name: &str) -> Result<Vec<u8>, Fault> {
        let cell = row.cell(column);
        let Some((prefix, local)) = cell.split_once(':').filter(|_| !cell.contains(char::is_control)) else {
            return Err(Fault::new(row.line, format!("the {name} {cell:?} is no CURIE")));
        };
        match self.0.get(prefix) {
            Some(start) => rows::term(&format!("<{start}{local}>"), row.line),
            None if local.starts_with("//") || prefix.starts_with('<') || prefix == "urn" => rows::term(cell, row.line),
            None => Err(Fault::new(row.line, format!("the prefix {prefix:?} is not in the curie_map of the file"))),
        }
    }
}

pub fn read(preamble: &[(u64, String)], columns: &Columns, rows: &[Row]) -> Result<Contents, Fault> {
    let (prefixes, mut contents) = (Prefixes::read(preamble)?, Contents::default());
    for row in rows.iter().filter(|row| Columns::of(row).is_none()) {
        let predicate = prefixes.expand(row, columns.predicate, "predicate_id")?;
        let relation = Relation::of_property(&String::from_utf8_lossy(&predicate)).unwrap_or(Relation::Other);
        let relation = match (columns.modifier.map_or("", |column| row.cell(column)), relation) {
            ("", relation) => relation,
            (modifier, _) if !modifier.eq_ignore_ascii_case("not") => {
                return Err(Fault::new(row.line, format!("{modifier:?} is no predicate_modifier; there is only Not")));
            }
            (_, Relation::Same) => Relation::Different,
            _ => Relation::Other,
        };
        // A mapping of a literal has no identifier on that side.
        if relation == Relation::Other && [columns.subject, columns.object].iter().any(|&it| row.cell(it).is_empty()) {
            contents.passed_over += 1;
            continue;
        }
        let terms =
            [prefixes.expand(row, columns.subject, "subject_id")?, prefixes.expand(row, columns.object, "object_id")?];
        if terms.iter().any(|term| term == NO_TERM) {
            contents.passed_over += 1;
        } else {
            contents.pairs.push(Pair { terms, relation, line: row.line });
        }
    }
    Ok(contents)
}
