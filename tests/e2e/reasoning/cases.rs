//! Whose axioms count, odd axioms, and `--schema`.

use std::collections::BTreeSet;

use crate::support::{Outcome, Sandbox, shorten, trig};

/// The triples of a closure that have this origin.
fn triples(sandbox: &Sandbox, dataset: &str, origin: &str) -> Vec<String> {
    let text = shorten(&sandbox.cat("out", dataset));
    let rows = text.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    rows.filter(|row| row[4] == origin).map(|row| row[..3].join(" ")).collect()
}

fn reasons(sandbox: &Sandbox) -> BTreeSet<String> {
    sandbox.json("out", "schema").iter().filter_map(|verdict| verdict["reason"].as_str().map(shorten)).collect()
}

#[test]
fn authority_follows_redirects_and_cannot_be_laundered() {
    let sandbox = Sandbox::new();
    let text = "<http://moved.example/v1> { v:Mill rdfs:subClassOf v:Building }
        w: { v:Mill rdfs:subClassOf w:Spam . w:Barn rdfs:subClassOf v:Building . rdf:type rdfs:domain w:Spam .
             w:kindOf rdfs:subPropertyOf rdfs:subClassOf . v:Building w:kindOf w:Spam }
        d: { d:x a v:Mill . d:y a w:Barn }";
    sandbox.write("a.trig", trig(text));
    sandbox.write("redirects", "http://v.example/ns http://moved.example/v1\n");
    sandbox.run("a.trig --redirects redirects --out out");
    let laundered = "v:Building rdfs:subClassOf w:Spam";
    assert_eq!(
        triples(&sandbox, "closure", "inferred"),
        ["d:x rdf:type v:Building", "d:y rdf:type v:Building", laundered]
    );
    assert_eq!(
        Vec::from_iter(reasons(&sandbox)),
        [
            "rdf:type is a term of RDF, RDFS or OWL, which triggers no rule",
            "the source is not authoritative for v:Mill, whose document is <http://moved.example/v1>",
        ]
    );
    sandbox.run("a.trig --out out");
    assert_eq!(triples(&sandbox, "closure", "inferred"), ["d:y rdf:type v:Building", laundered]);
}

#[test]
fn an_axiom_comes_whole_from_one_source_and_broken_lists_are_named() {
    let sandbox = Sandbox::new();
    let text = "v: { v:A owl:intersectionOf v:loop . v:loop rdf:first v:X ; rdf:rest v:loop .
                     v:B owl:intersectionOf v:fork . v:fork rdf:first v:X, v:Y ; rdf:rest () .
                     v:C owl:intersectionOf v:half . v:half rdf:first v:X . v:D owl:unionOf () .
                     v:E owl:hasValue 1 . v:F rdfs:subClassOf 'text' }
                w: { v:half rdf:rest () . v:E owl:onProperty v:p }
                d: { d:x a v:A, v:B, v:C, v:E, v:F }";
    sandbox.write("a.trig", trig(text));
    sandbox.run("a.trig --out out");
    assert_eq!(triples(&sandbox, "closure", "inferred"), [""; 0]);
    assert_eq!(
        Vec::from_iter(reasons(&sandbox)),
        [
            "\"text\" is a literal, not a class or property",
            "its list branches at v:fork",
            "its list breaks off at v:half",
            "its list is empty",
            "its list runs in a circle at v:loop",
            "this source gives the restriction no owl:onProperty",
        ]
    );
}

#[test]
fn axioms_compare_literals_by_value_and_inferences_keep_their_spelling() {
    let sandbox = Sandbox::new();
    let text = "v: { v:Seven owl:hasValue 7 ; owl:onProperty v:no . v:Odd owl:hasValue 07 ; owl:onProperty v:no .
                     v:no rdfs:subPropertyOf v:code . v:p owl:propertyDisjointWith v:q }
                d: { d:x v:no 007 . d:y v:no '7' .
                     d:a v:p 1 ; v:q 1.0 . d:b v:p 1, 01 ; v:q 2 . d:c v:r 03 .
                     [] owl:sourceIndividual d:c ; owl:assertionProperty v:r ; owl:targetValue 3 .
                     d:e v:p '1901-03-04'^^xsd:date ; v:q '1901-03-04T00:00:00Z'^^xsd:dateTime }";
    sandbox.write("a.trig", trig(text));
    sandbox.run("a.trig --out out");
    let inferred = triples(&sandbox, "closure", "inferred");
    for triple in ["d:x rdf:type v:Odd", "d:x rdf:type v:Seven", "d:x v:code \"007\"^^xsd:integer"] {
        assert!(inferred.iter().any(|own| own == triple), "{triple}: {inferred:?}");
    }
    assert!(!inferred.iter().any(|triple| triple.starts_with("d:y rdf:type")));
    let removed = triples(&sandbox, "diagnosis", "asserted");
    assert_eq!(Vec::from_iter(removed.iter().map(|triple| &triple[..3])), ["d:a", "d:c"]);
    sandbox.assert_explains("d:x a v:Seven", &["007", "cls-hv2"]);
    sandbox.run("a.trig --out rounds --engine pipe --reducers 3 --set rounds=always");
    sandbox.assert_same_with_lines_in(&["closure", "violations"], "out", "rounds");
}

#[test]
fn a_source_past_the_limit_loses_only_its_lists() {
    let sandbox = Sandbox::new();
    let text = "v: { v:A owl:intersectionOf (v:B v:C v:D) ; rdfs:subClassOf v:E } d: { d:x a v:A ; d:p (1 2 3 4 5) }";
    sandbox.write("a.trig", trig(text));
    let stderr = sandbox.run("a.trig --out out --set schema.max_statements=6");
    assert!(stderr.contains("of 1 source are past schema.max_statements"), "{stderr}");
    assert_eq!(triples(&sandbox, "closure", "inferred"), ["d:x rdf:type v:E"]);
    sandbox.run("a.trig --out out --set schema.max_statements=7");
    assert_eq!(triples(&sandbox, "closure", "inferred").len(), 7);
}

#[test]
fn a_cycle_of_10_000_classes_closes() {
    let sandbox = Sandbox::new();
    let cycle: String = (0..10_000).map(|n| format!("v:C{n} rdfs:subClassOf v:C{} .\n", (n + 1) % 10_000)).collect();
    sandbox.write("a.trig", trig(&format!("v: {{ {cycle} }} d: {{ d:x a v:C7 . d:y a v:C9000 }}")));
    sandbox.run("a.trig --out out --only closure");
    assert_eq!(triples(&sandbox, "closure", "inferred").len(), 2 * 9999);
}

#[test]
fn a_trusted_file_defines_any_term_and_adds_no_triple() {
    let sandbox = Sandbox::new();
    sandbox.write("a.trig", trig("d: { d:x a v:Mill ; v:near d:y } e: { d:x a v:Person . d:y d:seen d:x }"));
    let schema =
        trig("v:Mill rdfs:subClassOf [ owl:intersectionOf (v:Building) ] . v:Building owl:disjointWith v:Person .");
    sandbox.write("one.ttl", &schema);
    sandbox.write("two.ttl", trig("v:near a owl:SymmetricProperty . rdf:type rdfs:domain v:Person ."));
    let check = || {
        assert_eq!(triples(&sandbox, "repaired", "inferred"), ["d:x rdf:type v:Building", "d:y v:near d:x"]);
        assert_eq!(triples(&sandbox, "diagnosis", "asserted"), ["d:x rdf:type v:Person"]);
        assert_eq!(triples(&sandbox, "closure", "asserted").len(), 4);
    };
    sandbox.run("a.trig --out out --schema one.ttl --schema two.ttl --engine pipe --set rounds=always");
    check();
    Outcome::of(&mut sandbox.command("run a.trig --out out --schema - --schema two.ttl"), schema.as_bytes())
        .succeeded();
    check();

    sandbox.write("two.ttl", trig("v:near a ."));
    for (file, message) in [("two.ttl", "two.ttl, line "), ("missing.ttl", "missing.ttl")] {
        let outcome = sandbox.attempt(&format!("run a.trig --out out --schema {file}"));
        assert!(outcome.code == Some(1) && outcome.stderr.contains(message), "{}", outcome.stderr);
    }
}

#[test]
fn only_literals_outside_their_lexical_space_are_removed() {
    let sandbox = Sandbox::new();
    let good =
        "'123456789012345678901234567890'^^xsd:integer, '-0044-03-15'^^xsd:date, '24:00:00'^^xsd:time, 'x'^^v:own";
    let bad = "'128'^^xsd:byte, '2023-02-29'^^xsd:date, '--13'^^xsd:gMonth";
    sandbox.write("a.ttl", trig(&format!("d:good d:p {good} . d:bad d:p {bad} .")));
    sandbox.run("a.ttl --out out");
    for (dataset, subject, count) in [("repaired", "d:good", 4), ("diagnosis", "d:bad", 3)] {
        let triples = triples(&sandbox, dataset, "asserted");
        assert!(triples.len() == count && triples.iter().all(|triple| triple.starts_with(subject)), "{triples:?}");
    }
}

#[test]
fn of_equal_ranks_a_stated_class_outlasts_one_that_properties_imply() {
    let sandbox = Sandbox::new();
    let text = "v: { v:Firm owl:disjointWith v:Person . v:holds rdfs:domain v:Person . v:heldBy rdfs:range v:Person }
                d: { d:x a v:Firm ; v:holds d:role . d:role v:heldBy d:x }";
    sandbox.write("a.trig", trig(text));
    sandbox.run("a.trig --out out");
    assert_eq!(triples(&sandbox, "diagnosis", "asserted"), ["d:role v:heldBy d:x", "d:x v:holds d:role"]);
}
