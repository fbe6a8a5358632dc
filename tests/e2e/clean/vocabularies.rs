//! `clean.vocabularies`.

use super::assert_reads_clean;
use crate::support::{Sandbox, shorten, trig};

const CRAWL: &str = r#"
    v: { v:Windmill a owl:Class . v:yearBuilt a owl:DatatypeProperty , owl:FunctionalProperty ; rdfs:domain v:Windmill }
    w: { w:Windmill a owl:Class . w:year_built a owl:DatatypeProperty ; rdfs:domain w:Windmill .
         w:sails a owl:DatatypeProperty }
    d: { d:alder a w:Windmill ; w:year_built 1788 ; w:sails 4 ; rdfs:seeAlso w:Windmill }
    e: { d:alder v:yearBuilt 1878 }
    <a:fan0> { <a:me> rdfs:seeAlso d:x } <a:fan1> { <a:me> rdfs:seeAlso d:x }"#;

const PREFER: &str = "--only clean --set clean.vocabularies=";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.trig", trig(CRAWL));
    sandbox
}

/// The predicates and objects of the mill.
fn mill(sandbox: &Sandbox, out: &str) -> Vec<String> {
    let clean = shorten(&sandbox.cat(out, "clean")).replace("^^xsd:integer", "");
    let rests = clean.lines().filter_map(|line| line.strip_prefix("d:alder "));
    let mut found = Vec::from_iter(rests.map(|rest| Vec::from_iter(rest.split(' ').take(2)).join(" ")));
    found.sort();
    found
}

#[test]
fn classes_and_properties_give_way_to_preferred_ones_whose_axioms_then_apply() {
    let sandbox = sandbox();
    let stderr = sandbox.run(&format!("a.trig --out out {PREFER}http://v.example/ns#"));
    let expected = ["rdf:type v:Windmill", "rdfs:seeAlso w:Windmill", "v:yearBuilt \"1788\"", "w:sails \"4\""];
    assert_eq!(mill(&sandbox, "out"), expected);
    assert!(stderr.contains("2 statements rewritten") && !stderr.contains("warning"), "{stderr}");
    assert_eq!(sandbox.rows("out", "replaced-concepts").len(), 2);
    sandbox.assert_explains("d:alder a w:Windmill", &["prefers v:Windmill to w:Windmill", "It is in clean as"]);
    assert_reads_clean(&sandbox, "out", "");

    for (out, way) in [("piped", "--engine pipe --reducers 3"), ("rounds", "--set rounds=always")] {
        sandbox.run(&format!("a.trig --out {out} {way} {PREFER}http://v.example/ns#"));
        for dataset in ["clean", "replaced-concepts"] {
            assert_eq!(sandbox.cat("out", dataset), sandbox.cat(out, dataset), "{way}");
        }
    }
}

#[test]
fn the_earlier_namespace_wins_and_one_without_a_match_gets_a_warning() {
    let sandbox = sandbox();
    let stderr =
        sandbox.run(&format!("a.trig --out out {PREFER}http://w.example/,http://v.example/,http://x.example/"));
    let found = mill(&sandbox, "out");
    assert_eq!(
        [&found[0], &found[3], &found[4]],
        ["rdf:type w:Windmill", "w:year_built \"1788\"", "w:year_built \"1878\""]
    );
    assert!(stderr.matches("warning").count() == 1 && stderr.contains("http://x.example/"), "{stderr}");
}

#[test]
fn nothing_is_replaced_by_default_or_against_a_verdict() {
    let sandbox = sandbox();
    sandbox.run("a.trig --out plain --only clean");
    assert!(!sandbox.job_names("plain").iter().any(|job| job.starts_with("concepts")));
    assert_eq!(mill(&sandbox, "plain")[0], "rdf:type w:Windmill");
    sandbox.write("verdicts.csv", "http://v.example/ns#Windmill,http://w.example/ns#Windmill,different\n");
    sandbox.run(&format!("a.trig --out out --verdicts verdicts.csv {PREFER}http://v.example/ns#"));
    assert_eq!(mill(&sandbox, "out")[0], "rdf:type w:Windmill");
}
