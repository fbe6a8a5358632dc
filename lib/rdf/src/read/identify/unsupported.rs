//! The formats that hold RDF or OWL and are not read, each with a way to convert it.

use super::content::{is_json, root_tag};
use crate::read::syntax::extension;

const WITH_ROBOT: &str = "`robot convert --input FILE --output FILE.ttl`";
const WITH_RIOT: &str = "Jena's `riot --output=nquads FILE`";

fn refusal(name: &str, way: &str) -> String {
    format!("it is {name}, which quadmill does not read; convert it, as with {way}")
}

/// The reason, if the text is the start of such a format.
pub fn by_content(text: &str) -> Option<String> {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'))?;
    let starts = |words: &[&str], mark: char| {
        words.iter().filter_map(|word| first.strip_prefix(word)).any(|rest| rest.trim_start().starts_with(mark))
    };
    let (name, way) = if first.starts_with('<') {
        of_xml(root_tag(text)?, text)?
    } else if starts(&["Prefix", "Ontology"], '(') {
        ("OWL functional syntax", WITH_ROBOT)
    } else if first.starts_with("Prefix: ") && text.contains("\nOntology:")
        || first.starts_with("Ontology: <") && text.contains("\nClass:")
    {
        ("OWL Manchester syntax", WITH_ROBOT)
    } else if starts(&["format-version"], ':') && text.contains("\n[Term]") {
        ("OBO", WITH_ROBOT)
    } else if is_json(text) && is_rdf_json(text) {
        ("RDF/JSON", "Jena's `riot --syntax=rdfjson --output=nquads FILE`")
    } else if first.starts_with("filedesc://") {
        ("an ARC file", "`warcio recompress FILE FILE.warc.gz`")
    } else {
        return None;
    };
    Some(refusal(name, way))
}

fn of_xml(root: &str, text: &str) -> Option<(&'static str, &'static str)> {
    let local_name = root.split(char::is_whitespace).next()?.rsplit(':').next()?;
    let has_owl_elements =
        root.contains("ontologyIRI") || ["Declaration>", "Prefix name="].iter().any(|it| text.contains(it));
    match local_name {
        "Ontology" if has_owl_elements && !root.contains(":about") => Some(("OWL/XML", WITH_ROBOT)),
        "TriX" | "trix" if root.contains("/trix/") => {
            Some(("TriX", "Jena's `riot --syntax=trix --output=nquads FILE`"))
        }
        _ => None,
    }
}

/// Its first key is a subject, and its values have a type and a value, without any keyword of JSON-LD.
fn is_rdf_json(text: &str) -> bool {
    let has_subject_key = text.split('"').nth(1).is_some_and(|key| key.contains(':'));
    let has_values = text.contains("\"value\"") && ["\"uri\"", "\"literal\""].iter().any(|it| text.contains(it));
    has_subject_key && has_values && !text.contains("\"@")
}

/// The reason, if only its extension tells such a format.
pub fn by_name(name: &str) -> Option<String> {
    let (name, way) = match &*extension(name)? {
        "owx" => ("OWL/XML", WITH_ROBOT),
        "ofn" => ("OWL functional syntax", WITH_ROBOT),
        "omn" => ("OWL Manchester syntax", WITH_ROBOT),
        "obo" => ("OBO", WITH_ROBOT),
        "trix" => ("TriX", WITH_RIOT),
        "rj" => ("RDF/JSON", WITH_RIOT),
        "trdf" | "rt" => ("RDF Thrift", WITH_RIOT),
        "rpb" | "pbrdf" => ("RDF Protobuf", WITH_RIOT),
        "jelly" => ("Jelly", "`jelly-cli rdf from-jelly FILE`"),
        "yamlld" => ("YAML-LD", "`yq --output-format=json FILE`"),
        _ => return None,
    };
    Some(refusal(name, way))
}
