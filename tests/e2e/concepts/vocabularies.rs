//! What counts as one vocabulary.

use super::{SKOS, matches};
use crate::support::{Sandbox, trig};

const MODULES: &str = "@prefix land: <http://m.example/land/> . @prefix water: <http://m.example/water/> .";

fn matches_in_graphs(sandbox: &Sandbox, text: &str) -> usize {
    sandbox.write("a.trig", trig(&format!("{SKOS} {MODULES} {text}")));
    sandbox.run("a.trig --out out --only concept-links");
    sandbox.rows("out", "concept-links").len()
}

fn vocabularies(sandbox: &Sandbox) -> usize {
    let names = sandbox.rows("out", "concept-vocabularies").into_iter().map(|row| row[0].clone());
    // That of skos:Concept is there whenever it is used.
    std::collections::BTreeSet::from_iter(names.filter(|name| !name.contains("www.w3.org"))).len()
}

#[test]
fn modules_are_one_vocabulary_if_one_file_has_them_or_one_imports_the_other() {
    let sandbox = Sandbox::new();
    let [land, water] = ["land:Marsh a owl:Class .", "water:Marsh a owl:Class . water:Weir a owl:Class ."];
    let other = "v: { v:Weir a owl:Class }";
    let [of_land, of_water] = ["land", "water"].map(|module| format!("<http://m.example/{module}> a owl:Ontology ."));
    let import = "<http://m.example/land> owl:imports <http://m.example/water> .";
    for (text, is_one) in [
        (format!("land: {{ {land} {water} }}"), true),
        (format!("land: {{ {of_land} {land} {water} }}"), true),
        (format!("land: {{ {of_land} {import} {land} }} water: {{ {of_water} {water} }}"), true),
        (format!("land: {{ {of_land} {land} }} water: {{ {of_water} {water} }}"), false),
        // A collection of ontologies.
        (format!("e: {{ {of_land} {land} {of_water} {water} }}"), false),
        // One that only repeats the terms of the other.
        (format!("land: {{ {of_land} {land} {water} }} water: {{ {of_water} {water} }}"), false),
    ] {
        let found = [matches_in_graphs(&sandbox, &format!("{text} {other}")), vocabularies(&sandbox)];
        assert_eq!(found, if is_one { [1, 2] } else { [2, 3] }, "{text}");
        if is_one {
            sandbox.assert_explains("http://m.example/water/Weir http://m.example/land/Marsh", &["of one vocabulary"]);
        }
    }
}

#[test]
fn an_import_from_elsewhere_joins_nothing_and_neither_does_the_only_file() {
    let sandbox = Sandbox::new();
    let text = "v: { <http://v.example/ns> a owl:Ontology ; owl:imports <http://w.example/ns> . v:Weir a owl:Class }
                w: { <http://w.example/ns> a owl:Ontology . w:Weir a owl:Class }";
    assert_eq!(matches_in_graphs(&sandbox, text), 1);
    assert_eq!(
        matches(&sandbox, &format!("{MODULES} land:Marsh a owl:Class . water:Marsh a owl:Class ."), "").len(),
        1
    );
}

#[test]
fn a_namespace_is_split_by_its_sources_or_schemes_unless_an_axiom_ties_them() {
    let sandbox = Sandbox::new();
    let three = |first: usize, what: &str| {
        let concepts = (first..).zip(["weir", "mill pond", "sluice"]);
        String::from_iter(concepts.map(|(code, label)| format!("v:C{code} {what} ; rdfs:label \"{label}\" . ")))
    };
    let by_sources =
        |tie| format!("d: {{ {} }} e: {{ {} {tie} }}", three(100, "a owl:Class"), three(200, "a owl:Class"));
    let by_schemes = three(100, "a skos:Concept ; skos:inScheme d:") + &three(200, "a skos:Concept ; skos:inScheme e:");
    for (text, expected) in
        [(by_sources(""), [3, 2]), (by_schemes, [3, 2]), (by_sources("v:C200 rdfs:subClassOf v:C101"), [0, 1])]
    {
        assert_eq!([matches_in_graphs(&sandbox, &text), vocabularies(&sandbox)], expected, "{text}");
    }

    // One document for each class and its properties.
    let document = |n| {
        format!(
            "v:g{n} {{ v:C{n} a owl:Class . v:a{n} rdfs:domain v:C{n} ; a rdf:Property ; rdfs:label \"name\" .
        v:b{n} rdfs:domain v:C{n} ; a rdf:Property }}"
        )
    };
    assert_eq!(
        [matches_in_graphs(&sandbox, &String::from_iter((100..110).map(document))), vocabularies(&sandbox)],
        [0, 1]
    );
}

#[test]
fn concepts_with_a_document_each_are_one_thesaurus() {
    let sandbox = Sandbox::new();
    for scheme in ["", "; skos:inScheme d:"] {
        let concept =
            |n| format!("v:g{n} {{ <http://t.example/{n}#it> a skos:Concept ; skos:prefLabel \"weir\" {scheme} }}");
        assert_eq!(
            [matches_in_graphs(&sandbox, &String::from_iter((0..3).map(concept))), vocabularies(&sandbox)],
            [0, 1]
        );
    }
}
