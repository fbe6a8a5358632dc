//! The W3C's suites for RDF 1.1, RDF 1.2 and JSON-LD.

use std::collections::HashMap;
use std::fs::{self, File};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{Dataset, GraphName};
use serde_json::Value;

use super::data;
use crate::support::{Outcome, Sandbox};

/// With statements from files in the default graph, and blank nodes named by their surroundings.
fn canonical(n_quads: &str) -> Dataset {
    let quads = oxttl::NQuadsParser::new().lenient().for_slice(n_quads).map(Result::unwrap);
    let as_source = |mut quad: oxrdf::Quad| {
        match &quad.graph_name {
            GraphName::NamedNode(name) if name.as_str().starts_with("file:") => {
                quad.graph_name = GraphName::DefaultGraph
            }
            GraphName::NamedNode(name) => {
                quad.graph_name = oxrdf::NamedNode::new_unchecked(name.as_str().split('#').next().unwrap()).into();
            }
            _ => {}
        }
        quad
    };
    let mut dataset: Dataset = quads.filter(|quad| quad.predicate != "urn:companion").map(as_source).collect();
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    dataset
}

/// The type, the action and the result of each entry of a suite's manifest.
fn entries(manifest: &Path, base: &str) -> Vec<(String, String, Option<String>)> {
    let parser = oxttl::TurtleParser::new().with_base_iri(base).unwrap();
    let triples: Vec<_> = parser.for_reader(File::open(manifest).unwrap()).map(Result::unwrap).collect();
    let name = |iri: &str| iri.trim_matches(['<', '>']).trim_start_matches(base).rsplit('#').next().unwrap().to_owned();
    let values: HashMap<_, _> = triples
        .iter()
        .map(|t| ((t.subject.to_string(), name(t.predicate.as_str())), name(&t.object.to_string())))
        .collect();
    let listed = triples
        .iter()
        .filter(|triple| triple.predicate == oxrdf::vocab::rdf::FIRST)
        .map(|triple| triple.object.to_string());
    let value = |test: &String, property: &str| values.get(&(test.clone(), property.to_owned())).cloned();
    listed
        .map(|test| (value(&test, "type").unwrap(), value(&test, "action").unwrap(), value(&test, "result")))
        .collect()
}

fn unpacked(archive: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    tar::Archive::new(MultiGzDecoder::new(File::open(data(archive)).unwrap())).unpack(sandbox.path("")).unwrap();
    // Some positive tests are empty, and a run without any statement is an error.
    sandbox.write("companion.nt", "<urn:s> <urn:companion> <urn:o> .\n");
    sandbox
}

fn run(sandbox: &Sandbox, file: &str, base: &str, more: &str) -> Outcome {
    let settings = format!("--set ingest.base={base} --set ingest.blank_nodes=file");
    sandbox.attempt(&format!("run {file} companion.nt --out out --only quads,rejects {settings} {more}"))
}

/// A negative test stops a strict run at its file. A positive one gives its result, and the same without `--strict`.
fn assert_suites_pass(archive: &str, suites: &[(&str, usize)]) {
    let (sandbox, mut failures) = (unpacked(archive), Vec::new());
    for &(dir, count) in suites {
        let base = format!("https://w3c.github.io/rdf-tests/rdf/{dir}/");
        let entries = entries(&sandbox.path(dir).join("manifest.ttl"), &base);
        assert_eq!(entries.len(), count, "{dir}");
        for (kind, action, result) in entries {
            let run = |more| run(&sandbox, &format!("{dir}/{action}"), &format!("{base}{action}"), more);
            let strictly = run("--strict");
            let passed = if kind.contains("Negative") {
                strictly.code == Some(1)
                    && strictly.stderr.contains(&format!("{action}, line "))
                    && run("").code == Some(0)
            } else {
                let quads = sandbox.attempt("cat out quads").stdout;
                let expected = result.map(|result| fs::read_to_string(sandbox.path(dir).join(result)).unwrap());
                // Labels get the scope of their file, so only lines without any can be the same to the letter.
                let is_spelt_alike = |expected: &str| {
                    let in_full = quads.replace(&format!(" <file:///{action}> ."), " .");
                    expected.lines().all(|line| line.contains("_:") || in_full.lines().any(|own| own == line))
                };
                strictly.code == Some(0)
                    && expected.is_none_or(|it| {
                        canonical(&it) == canonical(&quads) && (!kind.contains("C14N") || is_spelt_alike(&it))
                    })
                    && run("").code == Some(0)
                    && sandbox.cat("out", "quads") == quads
            };
            failures.extend(
                (!passed).then(|| format!("{dir}/{action}: {}", strictly.stderr.lines().next().unwrap_or_default())),
            );
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
#[ignore = "needs QUADMILL_DATA"]
fn the_suites_of_rdf_1_1_pass() {
    let suites = [
        ("rdf11/rdf-n-quads", 87),
        ("rdf11/rdf-n-triples", 70),
        ("rdf11/rdf-turtle", 313),
        ("rdf11/rdf-trig", 356),
        ("rdf11/rdf-xml", 166),
    ];
    assert_suites_pass("w3c/rdf11.tar.gz", &suites);
}

#[test]
#[ignore = "needs QUADMILL_DATA"]
fn the_suites_of_rdf_1_2_pass() {
    let suites = [
        ("rdf12/rdf-n-quads/syntax", 27),
        ("rdf12/rdf-n-quads/c14n", 41),
        ("rdf12/rdf-n-triples/syntax", 29),
        ("rdf12/rdf-n-triples/c14n", 41),
        ("rdf12/rdf-turtle/syntax", 74),
        ("rdf12/rdf-turtle/eval", 29),
        ("rdf12/rdf-trig/syntax", 35),
        ("rdf12/rdf-trig/eval", 25),
        ("rdf12/rdf-xml/eval", 31),
    ];
    assert_suites_pass("w3c/rdf12.tar.gz", &suites);
}

const JSON_LD_BASE: &str = "https://w3c.github.io/json-ld-api/tests/";

/// Whether a test needs what the manual says is not offered.
fn needs_an_option(test: &Value) -> bool {
    let option = &test["option"];
    ["processingMode", "rdfDirection", "produceGeneralizedRdf", "expandContext"]
        .iter()
        .any(|name| !option[name].is_null())
        || option["specVersion"] == "json-ld-1.0"
        || option["extractAllScripts"] == false
        || test["input"].as_str().unwrap().contains('#')
}

/// The `--context` options for the files that `file` may name, and those that they may.
fn contexts_of(sandbox: &Sandbox, file: &str, found: &mut Vec<String>) {
    let text = fs::read_to_string(sandbox.path("json-ld").join(file)).unwrap();
    for name in text.split('"').filter(|name| name.ends_with(".jsonld")) {
        let url = url::Url::parse(JSON_LD_BASE).unwrap().join(file).unwrap().join(name).unwrap();
        let Some(path) = url.as_str().strip_prefix(JSON_LD_BASE) else { continue };
        let (option, content) =
            (format!("--context {url}=json-ld/{path}"), fs::read(sandbox.path("json-ld").join(path)));
        let is_context =
            content.is_ok_and(|it| serde_json::from_slice::<Value>(&it).is_ok_and(|it| it.get("@context").is_some()));
        if is_context && !found.contains(&option) {
            found.push(option);
            contexts_of(sandbox, path, found);
        }
    }
}

#[test]
#[ignore = "needs QUADMILL_DATA"]
fn the_suites_of_json_ld_pass() {
    // The library drops the context of a type map's key too early where an index map is nested in it.
    const KNOWN_FAILURE: &str = "toRdf/c013-in.jsonld";
    let (sandbox, mut failures) = (unpacked("w3c/json-ld.tar.gz"), Vec::new());
    for (suite, all, offered) in [("toRdf", 467, 443), ("html", 20, 14)] {
        let manifest: Value =
            fs::read_to_string(sandbox.path(&format!("json-ld/{suite}-manifest.jsonld"))).unwrap().parse().unwrap();
        let mut tests = Vec::from_iter(
            manifest["sequence"].as_array().unwrap().iter().filter(|it| it["@type"].to_string().contains("ToRDFTest")),
        );
        assert_eq!(tests.len(), all);
        tests.retain(|test| !needs_an_option(test));
        assert_eq!(tests.len(), offered);
        for test in tests {
            let (input, mut contexts) = (test["input"].as_str().unwrap(), Vec::new());
            contexts_of(&sandbox, input, &mut contexts);
            let base = test["option"]["base"].as_str().map_or(format!("{JSON_LD_BASE}{input}"), str::to_owned);
            let outcome =
                run(&sandbox, &format!("json-ld/{input}"), &base, &format!("--strict {}", contexts.join(" ")));
            let expected =
                test["expect"].as_str().map(|name| fs::read_to_string(sandbox.path("json-ld").join(name)).unwrap());
            let passed = if test["@type"].to_string().contains("Negative") {
                outcome.code == Some(1) && outcome.stderr.contains(&format!("{input}, line "))
            } else {
                outcome.code == Some(0)
                    && expected.is_none_or(|it| canonical(&it) == canonical(&sandbox.cat("out", "quads")))
            };
            failures
                .extend((!passed).then(|| format!("{input}: {}", outcome.stderr.lines().next().unwrap_or_default())));
        }
    }
    assert!(matches!(&failures[..], [only] if only.starts_with(KNOWN_FAILURE)), "{failures:#?}");
}
