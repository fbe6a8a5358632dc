//! Small crawls with their right results, and what `explain`, `lookup` and the report say of them.

use super::{INFERRED, assert_reads_clean};
use crate::support::{Sandbox, shorten, trig};

/// Others use the terms of `d:`, so it outranks `e:` and `w:`.
const FANS: &str = "<a:fan0> { <a:me> v:likes d:x } <a:fan1> { <a:me> v:likes d:x }";

const INTEGER: &str = "http://www.w3.org/2001/XMLSchema#integer";

const ACME: &str = r#"
    v: { v:Person owl:disjointWith v:Org . v:born a owl:FunctionalProperty . v:Org rdfs:subClassOf v:Agent }
    d: { d:acme a v:Org ; v:born 1950 ; v:staff "many"^^xsd:integer }
    w: { w:acme owl:sameAs d:acme ; v:town "Alder" }
    e: { d:acme a v:Person . w:acme v:likes d:acme . d:acme v:born 1905 }
    <http://spam.example/> { w:acme v:sells "pills" }"#;

fn run(crawl: &str, arguments: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.write("crawl.trig", trig(&format!("{crawl} {FANS}")));
    let stderr = sandbox.run(&format!("crawl.trig --out out {arguments}"));
    (sandbox, stderr)
}

/// The statements of `clean` that start so, short and without the rest of their start.
fn kept(sandbox: &Sandbox, start: &str) -> Vec<String> {
    let clean = shorten(&sandbox.cat("out", "clean")).replace("^^xsd:integer", "").replace("<http://", "<");
    let lines = clean.lines().filter_map(|line| line.strip_prefix(start)?.strip_suffix(" ."));
    let mut lines = Vec::from_iter(lines.map(|line| line.trim().replace(".example/ns>", ">")));
    lines.sort();
    lines
}

#[test]
fn clean_is_repaired_and_merged_at_once_and_explain_knows_each_loss() {
    for only in ["", "--only clean"] {
        let (sandbox, stderr) = run(ACME, &format!("{only} --set reason.blacklist=spam.example"));
        let expected = ["rdf:type v:Org <d>", "v:born \"1950\" <d>", "v:likes d:acme <e>", "v:town \"Alder\" <w>"];
        assert_eq!(kept(&sandbox, "d:acme"), expected);
        assert!(kept(&sandbox, "w:acme").is_empty());
        let causes = "2 by the repair, 1 blacklisted, 1 owl:sameAs, 1 for a better value";
        assert!(stderr.contains(causes) && stderr.contains("1 conflict between values"), "{stderr}");
        let born = format!("v:born \"1905\"^^{INTEGER}");
        for (triple, sayings) in [
            ("w:acme v:town \"Alder\"", &["It is in clean as", "d:acme v:town", "w.example"][..]),
            ("w:acme a v:Person", &["left out of clean by the repair", "cax-dw", "lost against", "e.example"]),
            (&format!("d:acme v:staff \"many\"^^{INTEGER}"), &["by the repair", "dt-not-type", "cannot be true"]),
            ("w:acme v:sells \"pills\"", &["for its source", "reason.blacklist", "spam.example"]),
            ("d:acme v:sells \"pills\"", &["for its source", "w:acme v:sells", "spam.example"]),
            ("w:acme owl:sameAs d:acme", &["as every owl:sameAs is"]),
            (&format!("w:acme {born}"), &["for another value", "\"1950\"", "wins", "d.example", "loses", "e.example"]),
            ("d:acme a v:Agent", &["no statement of it was left out", "clean.inferred"]),
        ] {
            sandbox.assert_explains(triple, sayings);
        }
        let entity = sandbox.attempt("lookup out http://w.example/ns#acme --json").succeeded().stdout;
        let entity: serde_json::Value = entity.parse().unwrap();
        assert_eq!([&entity["left_out"]["count"], &entity["conflicts"]["count"]], [4, 1]);
        assert_reads_clean(&sandbox, "out", "");
    }
}

#[test]
fn consolidated_keeps_what_clean_loses_and_the_report_shows_the_conflict() {
    let (sandbox, _) = run(&ACME.replace("1905", "\"<b>late\""), "");
    let consolidated = sandbox.cat("out", "consolidated");
    assert!(["#Person> <http://e", "many", "late"].iter().all(|loser| consolidated.contains(loser)));
    let page = std::fs::read_to_string(sandbox.path("out/report.html")).unwrap();
    let table = page.split_once("<h3 id=\"conflicts\">").unwrap().1.split_once("</table>").unwrap().0;
    let (winner, loser) = table.split_once("loses:").unwrap();
    assert!(winner.contains("1950") && loser.contains("&lt;b&gt;late") && loser.contains("e.example"), "{table}");
}

#[test]
fn a_violation_that_only_a_merge_makes_loses_its_weaker_side() {
    for (crawl, settings, left, loser, rule) in [
        // The set is not split, since d:x is both by itself. The repair mends only that.
        (
            "v: { v:A owl:disjointWith v:B } d: { d:x a v:A } e: { d:x a v:B . e:x a v:B ; owl:sameAs d:x }",
            "",
            "x rdf:type v:A <d>",
            "e:x a v:B",
            "cax-dw",
        ),
        (
            "v: { v:above a owl:AsymmetricProperty } d: { d:a v:above d:b }
             e: { e:b v:above e:a . e:a owl:sameAs d:a . e:b owl:sameAs d:b }",
            "--set disambiguate.enabled=false",
            "a v:above d:b <d>",
            "e:b v:above e:a",
            "prp-asyp",
        ),
    ] {
        let (sandbox, stderr) = run(crawl, settings);
        assert_eq!(kept(&sandbox, "d:"), [left]);
        assert!(stderr.contains("1 for 1 violation after merging"), "{stderr}");
        sandbox.assert_explains(loser, &["came with merging", rule, "lost against", "e.example"]);
        assert_reads_clean(&sandbox, "out", "");
    }
}

#[test]
fn a_value_that_a_trusted_axiom_gives_does_not_vote_against_its_own_pivot() {
    let sandbox = Sandbox::new();
    let schema = "v:colour a owl:FunctionalProperty . v:Swan rdfs:subClassOf [ owl:onProperty v:colour ; owl:hasValue v:white ] .";
    sandbox.write("schema.ttl", trig(schema));
    sandbox.write("crawl.trig", trig("d: { d:x a v:Swan ; v:colour v:white . d:white owl:sameAs v:white }"));
    sandbox.run("crawl.trig --schema schema.ttl --out out --only clean --set identity.pivot=lexical");
    assert_eq!(kept(&sandbox, "d:x"), ["rdf:type v:Swan <d>", "v:colour d:white <d>"]);
}

#[test]
fn a_tie_goes_to_the_smaller_term_and_is_called_one() {
    let (sandbox, _) = run("v: { v:born a owl:FunctionalProperty } d: { d:x v:born \"b\", \"a\" }", "--only clean");
    assert_eq!(kept(&sandbox, "d:x"), ["v:born \"a\" <d>"]);
    sandbox.assert_explains("d:x v:born \"b\"", &["has won a tie"]);
}

#[test]
fn an_axiom_that_counts_only_once_a_source_has_gone_is_obeyed() {
    // While the term is a source, that is its document. Then the namespace takes its place.
    let (sandbox, _) = run(
        "<http://n.example/> { <http://n.example/A> owl:disjointWith v:B }
         <http://n.example/A> { d:x v:born 1905 }
         v: { v:born a owl:FunctionalProperty }
         d: { d:x v:born 1950 ; a v:B . d:y v:likes d:x }
         <a:fan2> { <a:me> v:likes d:x } <a:fan3> { <a:me> v:likes d:x }
         e: { d:x a <http://n.example/A> }",
        "",
    );
    assert!(!sandbox.cat("out", "violations").contains("cax-dw"));
    assert_eq!(kept(&sandbox, "d:x"), ["rdf:type v:B <d>", "v:born \"1950\" <d>"]);
    assert_reads_clean(&sandbox, "out", "");
}

#[test]
fn axioms_keep_their_terms_as_the_data_that_they_are_about_does() {
    let (sandbox, _) = run(
        "v: { v:born a owl:FunctionalProperty }
         e: { e:born owl:sameAs v:born . d:x v:born 1905 ; e:born 1, 2 }
         d: { d:x v:born 1950 }",
        "--only clean --set identity.pivot=lexical",
    );
    assert_eq!(kept(&sandbox, "v:born"), ["rdf:type owl:FunctionalProperty <v>"]);
    assert_eq!(kept(&sandbox, "d:x"), ["e:born \"1\" <e>", "e:born \"2\" <e>", "v:born \"1950\" <d>"]);
}

#[test]
fn only_an_accepted_axiom_or_the_user_makes_a_property_single_valued() {
    let crawl = "v: { v:born a owl:FunctionalProperty . v:hatched rdfs:subPropertyOf v:born }
                 e: { v:nick a owl:FunctionalProperty . d:x v:hatched 1905 ; v:nick \"b\" }
                 d: { d:x v:born 1950 ; v:nick \"a\" }";
    let (sandbox, _) = run(crawl, "--only clean");
    assert_eq!(kept(&sandbox, "d:x"), ["v:born \"1950\" <d>", "v:nick \"a\" <d>", "v:nick \"b\" <e>"]);
    sandbox.assert_explains(&format!("d:x v:hatched \"1905\"^^{INTEGER}"), &["v:born", "implies the value", "loses"]);
    let (sandbox, _) = run(crawl, "--only clean --set clean.single_valued=http://v.example/ns#nick");
    assert_eq!(kept(&sandbox, "d:x"), ["v:born \"1950\" <d>", "v:nick \"a\" <d>"]);

    let stderr =
        sandbox.run("crawl.trig --out out --only clean -q --set clean.single_valued=v:nick,http://v.example/ns#nick");
    assert!(stderr.lines().count() == 1 && stderr.contains("<v:nick> of clean.single_valued"), "{stderr}");
    let outcome = sandbox.attempt("run crawl.trig --out out --set clean.single_valued=nick");
    assert!(outcome.code == Some(2) && outcome.stderr.contains("clean.single_valued"), "{}", outcome.stderr);
}

#[test]
fn each_language_keeps_a_value_but_a_number_has_no_language() {
    let (sandbox, _) = run(
        r#"v: { v:name a owl:FunctionalProperty . v:age a owl:FunctionalProperty }
           d: { d:x v:name "Mill"@en ; v:age "30"@en }
           e: { d:x v:name "Shed"@en, "Mühle"@de ; v:age "31"@de }"#,
        "--only clean",
    );
    assert_eq!(kept(&sandbox, "d:x"), ["v:age \"30\"@en <d>", "v:name \"Mill\"@en <d>", "v:name \"Mühle\"@de <e>"]);
}

#[test]
fn inferences_follow_from_what_stays_under_a_graph_name_of_their_own() {
    let crawl = format!("{ACME} v: {{ v:Person rdfs:subClassOf v:Mortal . v:town rdfs:domain v:Resident }}");
    let (sandbox, stderr) = run(&crawl, "--only clean --set clean.inferred=true");
    let inferred = kept(&sandbox, "").into_iter().filter_map(|line| line.strip_suffix(INFERRED).map(String::from));
    assert_eq!(Vec::from_iter(inferred), ["d:acme rdf:type v:Agent ", "d:acme rdf:type v:Resident "]);
    assert!(stderr.contains("2 inferences added"), "{stderr}");
    assert_reads_clean(&sandbox, "out", "");
}

#[test]
fn the_links_that_link_finds_are_applied_only_on_request() {
    let sandbox = Sandbox::with_example();
    for (apply, mills) in [(false, 2), (true, 1)] {
        sandbox.run(&format!("crawl --redirects redirects.txt --out out --only clean --set link.apply={apply}"));
        let clean = sandbox.cat("out", "clean");
        let named = clean.lines().filter(|line| line.contains("\"Weir Mill\"")).map(|line| line.split(' ').next());
        assert_eq!(std::collections::BTreeSet::from_iter(named).len(), mills);
    }
}
