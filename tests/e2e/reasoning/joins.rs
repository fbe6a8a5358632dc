//! Small cases of the rules that join triples: their bounds, their authority, their repair and their explanation.

use crate::support::{Sandbox, shorten, trig};

/// Others use the terms of `d:`, so it outranks `e:`, and that outranks `w:`.
const FANS: &str = "<a:fan0> { <a:me> rdfs:seeAlso d:x , e:x } <a:fan1> { <a:me> rdfs:seeAlso d:x }";
const ONLY: &str = "--only quads,ranks,schema,closure,violations,diagnosis,repaired";

fn run(crawl: &str, settings: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.write("a.trig", trig(&format!("{crawl} {FANS}")));
    let stderr =
        sandbox.run(&format!("a.trig --out out {} {settings}", if settings.contains("--only") { "" } else { ONLY }));
    (sandbox, stderr)
}

fn triples(sandbox: &Sandbox, dataset: &str, origin: &str) -> Vec<String> {
    let text = shorten(&sandbox.cat("out", dataset));
    let rows = text.lines().map(|line| Vec::from_iter(line.split('\t')));
    let mut found = Vec::from_iter(rows.filter(|row| row[4] == origin).map(|row| row[..3].join(" ")));
    found.sort();
    found
}

fn path(property: &str, length: usize) -> String {
    String::from_iter((0..length).map(|n| format!("d:n{n} {property} d:n{} .\n", n + 1)))
}

#[test]
fn a_defined_class_gets_its_members_and_its_subclasses_and_explain_shows_every_premise() {
    let crawl = "v: { v:WaterMill owl:equivalentClass [ owl:intersectionOf
                          (v:Mill v:Old [ owl:onProperty v:poweredBy ; owl:someValuesFrom v:River ]) ] .
                      v:Wet owl:equivalentClass [ owl:onProperty v:poweredBy ; owl:someValuesFrom v:Water ] .
                      v:River rdfs:subClassOf v:Water }
                 d: { d:alder a v:Mill , v:Old ; v:poweredBy d:wye } e: { d:wye a v:River }";
    let (sandbox, _) = run(crawl, "");
    let sayings =
        ["cls-int1", "from these triples", "v:Mill", "v:Old", "cls-svf1", "d:wye rdf:type v:River", "e.example"];
    let page = sandbox.assert_explains("d:alder a v:WaterMill", &sayings);
    assert!(!page.contains("_:."), "{page}");
    sandbox.assert_explains("v:WaterMill rdfs:subClassOf v:Wet", &["is inferred", "cls-int2", "scm-svf1", "cax-eqc2"]);

    let (linear, stderr) = run(crawl, "--set reason.rules=linear");
    assert_eq!(triples(&linear, "closure", "inferred"), ["d:wye rdf:type v:Water"]);
    assert!(
        stderr.contains("5 without a rule") && !linear.job_names("out").contains(&"reason-seeds".into()),
        "{stderr}"
    );
}

#[test]
fn no_source_says_what_follows_from_the_terms_of_others() {
    let axioms = "v:p a owl:TransitiveProperty . w:q owl:propertyChainAxiom (v:p v:p) .
                  w:Both owl:intersectionOf (v:A v:B) . w:Some owl:onProperty v:p ; owl:someValuesFrom v:B .
                  v:A owl:onProperty v:p ; owl:allValuesFrom w:Spam";
    let data = "d: { d:a a v:A , v:B ; v:p d:b . d:b a v:B ; v:p d:c }";
    let about_data = |source| {
        let (sandbox, _) = run(&format!("{source} {{ {axioms} }} v: {{ v:p a rdf:Property }} {data}"), "");
        triples(&sandbox, "closure", "inferred").iter().filter(|it| it.starts_with("d:")).count()
    };
    assert_eq!([about_data("w:"), about_data("v:")], [0, 6]);
}

#[test]
fn a_long_path_takes_few_rounds_and_each_pair_is_matched_once() {
    let crawl = format!("v: {{ v:p a owl:TransitiveProperty }} d: {{ {} }}", path("v:p", 64));
    let pairs = 64 * 63 / 2;
    for way in ["", "--set rounds=always --set rank.iterations=1 --reducers 3"] {
        let (sandbox, stderr) = run(&crawl, &format!("--only closure --set reason.max_inferences={pairs} {way}"));
        assert_eq!(triples(&sandbox, "closure", "inferred").len(), pairs, "{stderr}");
        assert!(sandbox.job_names("out").iter().filter(|job| *job == "reason-match").count() <= 8);

        let (sandbox, stderr) = run(&crawl, &format!("{ONLY} --set reason.max_inferences={} {way}", pairs - 1));
        assert_eq!(triples(&sandbox, "closure", "inferred"), [""; 0]);
        let warning = shorten(&stderr);
        assert!(
            warning.contains("warning: the axiom v:p rdf:type owl:TransitiveProperty of <http://v.example/ns>"),
            "{warning}"
        );
        assert_eq!(sandbox.json("out", "schema")[0]["refusal"], "explosive");
    }
}

#[test]
fn the_bound_takes_out_one_axiom_and_facts_that_outgrow_a_task_go_on_in_rounds() {
    let axioms = "v: { v:p a owl:TransitiveProperty . v:q a owl:TransitiveProperty }";
    let crawl = format!("{axioms} d: {{ {} d:n300 v:p d:n0 . {} }}", path("v:p", 300), path("v:q", 100));
    let (sandbox, stderr) = run(&crawl, "--only closure --set reason.max_inferences=10000 --memory 1M");
    assert_eq!(triples(&sandbox, "closure", "inferred").len(), 100 * 99 / 2);
    let jobs = sandbox.job_names("out");
    assert!(["reason-saturate", "reason-match"].iter().all(|job| jobs.iter().any(|it| it == job)), "{jobs:?}");
    assert_eq!(stderr.matches("warning: the axiom").count(), 1, "{stderr}");
    let (_, stderr) = run(&crawl, "--only identities --set reason.max_inferences=10000");
    assert!(stderr.contains("warning: merging leaves out 1 axiom"), "{stderr}");
}

#[test]
fn a_cycle_loses_just_its_weakest_edge_and_explain_says_why() {
    let crawl = "v: { v:above a owl:TransitiveProperty , owl:IrreflexiveProperty }
                 d: { d:a v:above d:b . d:b v:above d:c } e: { d:c v:above d:a } w: { d:c v:above d:z . d:y v:above d:a }";
    for way in ["", "--set rounds=always"] {
        let (sandbox, _) = run(crawl, way);
        assert_eq!(triples(&sandbox, "diagnosis", "asserted"), ["d:c v:above d:a"]);
        sandbox.assert_explains("d:c v:above d:a", &["was removed", "prp-irp", "prp-trp"]);
        sandbox.assert_explains(
            "d:c v:above d:b",
            &["was removed", "prp-trp", "lost the premise d:c v:above d:a", "prp-irp"],
        );
    }
}

#[test]
fn every_derivation_of_a_loser_is_cut_at_its_weakest_premise() {
    let crawl = "v: { v:Wet owl:onProperty v:by ; owl:someValuesFrom v:River ; owl:disjointWith v:Dry }
                 d: { d:mill a v:Dry ; v:by d:wye . d:usk a v:River } e: { d:wye a v:River } w: { d:mill v:by d:usk }";
    let (sandbox, _) = run(crawl, "");
    assert_eq!(triples(&sandbox, "diagnosis", "asserted"), ["d:mill v:by d:usk", "d:wye rdf:type v:River"]);
}

#[test]
fn the_stronger_assertion_stays_though_a_weak_axiom_caps_what_follows_from_it() {
    let crawl = "w: { w:worksFor rdfs:domain w:Person . w:Person owl:disjointWith v:Org }
                 d: { d:x w:worksFor d:y } e: { d:x a v:Org }";
    let sandbox = Sandbox::new();
    let fans = String::from_iter(
        (0..9)
            .map(|n| format!("<a:more{n}> {{ <a:me> rdfs:seeAlso d:x , e:x }} d: {{ d:x rdfs:seeAlso <a:more{n}> }}")),
    );
    sandbox.write("a.trig", trig(&format!("{crawl} {FANS} {fans}")));
    sandbox.run(&format!("a.trig --out out {ONLY}"));
    assert_eq!(triples(&sandbox, "diagnosis", "asserted"), ["d:x rdf:type v:Org"]);
    let sides = sandbox.json("out", "violations")[0]["triples"].clone();
    assert!(
        sides[0]["rank"].as_f64() > sides[1]["rank"].as_f64()
            && sides[0]["support"].as_f64() < sides[1]["support"].as_f64()
    );
}

#[test]
fn values_clash_only_beyond_spelling_precision_and_language() {
    let axioms = "v: { v:one a owl:FunctionalProperty . v:year rdfs:range xsd:integer .
                       v:Mill rdfs:subClassOf [ owl:onProperty v:name ; owl:maxCardinality 1 ] ,
                                              [ owl:onProperty v:open ; owl:allValuesFrom xsd:boolean ] }";
    let many = Vec::from_iter((0..40).map(|n| n.to_string())).join(",");
    for (data, rules, removed) in [
        ("v:one 1820 , 1911", &["prp-fp"][..], 1),
        ("v:one 7 , 07 , '7'", &[], 0),
        ("v:one '1901-03-04'^^xsd:date , '1901'^^xsd:gYear", &[], 0),
        ("v:one 'mill'@en , 'Mühle'@de", &[], 0),
        (&format!("v:one {many}"), &["prp-fp"], 39),
        ("v:name 'Alder' , 'Heath'", &[], 0),
        ("a v:Mill ; v:name 'Alder' , 'Heath'", &["cls-maxc2"], 1),
        ("v:year 'long ago'@en", &["dt-not-type"], 1),
        ("v:year '1788'@en , 1788.0 , d:unknown", &[], 0),
        ("a v:Mill ; v:open 'yes' , 'TRUE'", &["dt-not-type"], 1),
        ("v:note '<b>'^^rdf:XMLLiteral , '<b/>'^^rdf:XMLLiteral , 'a'^^rdf:PlainLiteral", &["dt-not-type"], 2),
    ] {
        let (sandbox, _) = run(&format!("{axioms} d: {{ d:a {data} }}"), "--only violations,diagnosis");
        let mut found = Vec::from_iter(sandbox.json("out", "violations").iter().map(|it| it["rule"].clone()));
        found.dedup();
        assert_eq!(found, rules, "{data}");
        assert_eq!(triples(&sandbox, "diagnosis", "asserted").len(), removed, "{data}");
    }
}

#[test]
fn merging_and_splitting_use_the_inferences() {
    let crawl =
        "v: { v:Mill rdfs:subClassOf [ owl:onProperty v:part ; owl:maxQualifiedCardinality 1 ; owl:onClass v:Wheel ] .
                      v:code owl:propertyChainAxiom (v:plate v:text) ; a owl:InverseFunctionalProperty .
                      v:Wet owl:onProperty v:by ; owl:someValuesFrom v:River ; owl:disjointWith v:Dry }
                 d: { d:mill a v:Mill ; v:part d:w1 , d:w2 , d:door . d:w1 a v:Wheel . d:w2 a v:Wheel .
                      d:c1 v:plate [ v:text 'W-17' ] . d:c2 v:plate [ v:text 'W-17' ] .
                      d:wet v:by [ a v:River ] ; owl:sameAs d:dry . d:dry a v:Dry }";
    let pairs = |settings| shorten(&run(crawl, &format!("--only same-as {settings}")).0.cat("out", "same-as"));
    assert_eq!(pairs(""), "d:c1 owl:sameAs d:c2 .\nd:w1 owl:sameAs d:w2 .\n");
    assert_eq!(pairs("--set reason.rules=linear"), "d:dry owl:sameAs d:wet .\n");
}

#[test]
fn a_vocabulary_keeps_its_authority_under_another_spelling_of_its_address() {
    for (source, mill, counts) in [
        ("https://v.example/ns", "http://v.example/ns#Mill", true),
        ("http://v.example/ns/", "https://v.example/ns/Mill", true),
        ("http://v.example/m%C3%BChle", "http://v.example/mühle#Mill", true),
        ("https://v.example/other", "http://v.example/ns#Mill", false),
        ("https://v.example/a%2Fb", "http://v.example/a/b#Mill", false),
    ] {
        let (sandbox, _) =
            run(&format!("<{source}> {{ <{mill}> rdfs:subClassOf w:B }} d: {{ d:a a <{mill}> }}"), "--only closure");
        assert_eq!(triples(&sandbox, "closure", "inferred").len(), usize::from(counts), "{source}");
    }
    let crawl = "<https://schema.org/> { <https://schema.org/Bakery> rdfs:subClassOf w:Shop . <https://schema.org/menu> rdfs:domain w:Inn }
                 d: { d:a a <http://schema.org/Bakery> ; <http://schema.org/menu> 1 }";
    let (sandbox, stderr) = run(crawl, "");
    assert!(!stderr.contains("warning"), "{stderr}");
    sandbox.assert_explains("d:a a w:Shop", &["is inferred", "under http and under https", "cax-sco"]);
    sandbox.assert_explains("d:a a w:Inn", &["is inferred", "prp-dom"]);
}

#[test]
fn axioms_without_a_rule_are_listed_and_the_largest_source_gives_way_to_the_bound() {
    let crawl =
        "v: { v:p a owl:ReflexiveProperty . v:A owl:onProperty v:p ; owl:minCardinality 1 ; owl:maxCardinality 2 ;
                      owl:hasSelf true ; owl:qualifiedCardinality 1 ; owl:onDataRange xsd:int }";
    let verdicts = run(crawl, "").0.json("out", "schema");
    assert!(verdicts.len() == 6 && verdicts.iter().all(|it| it["refusal"] == "unsupported" && it["rule"].is_null()));

    let large = String::from_iter((0..50).map(|n| format!("v:C{n} rdfs:subClassOf v:Top . ")));
    let (sandbox, stderr) =
        run(&format!("v: {{ {large} }} w: {{ w:A rdfs:subClassOf w:B }}"), "--set schema.max_axioms=20");
    let accepted = Vec::from_iter(sandbox.json("out", "schema").into_iter().filter(|it| it["accepted"] == true));
    assert!(accepted.len() == 11 && accepted.iter().any(|it| it["source"] == "<http://w.example/ns>"));
    assert!(stderr.contains("warning: 40 axioms of the largest sources"), "{stderr}");

    // Twelve sources of three axioms need four halvings, which one more job makes.
    let axioms = |v: u32| String::from_iter((0..3).map(|n| format!("<http://v{v}/#C{n}> rdfs:subClassOf v:Top . ")));
    let many = String::from_iter((0..12).map(|v| format!("<http://v{v}/> {{ {} }} ", axioms(v))));
    let (sandbox, _) = run(&many, "--only schema --set schema.max_axioms=32 --set reason.rules=linear");
    assert_eq!(sandbox.json("out", "schema").iter().filter(|it| it["accepted"] == true).count(), 24);
    assert_eq!(sandbox.job_names("out").iter().filter(|job| *job == "schema").count(), 2);
}

#[test]
fn a_hierarchy_that_is_too_deep_is_written_in_part_with_a_warning() {
    let (sandbox, stderr) = run(&format!("d: {{ {} d:x a d:n0 }}", path("rdfs:subClassOf", 502)), "--only closure");
    let inferred = triples(&sandbox, "closure", "inferred");
    assert_eq!(inferred.len(), 502 + 500 * 499 / 2);
    assert!(
        shorten(&stderr)
            .contains("2 terms with over 500 wider ones, such as d:n0 by an axiom for cax-sco of <http://d.")
    );
}

#[test]
fn schema_files_that_cause_most_removals_get_a_warning() {
    let sandbox = Sandbox::new();
    let data = String::from_iter((0..120).map(|n| format!("d:n{n} a v:A , v:B . ")));
    sandbox.write("a.trig", trig(&format!("d: {{ {data} }}")));
    sandbox.write("b.trig", trig("v: { v:A owl:disjointWith v:B }"));
    let warning = sandbox.run("a.trig --schema b.trig --out out --only violations -q");
    assert!(warning.contains("120 asserted triples with the --schema files, and 0 without"), "{warning}");
    assert_eq!(sandbox.run("a.trig b.trig --schema b.trig --out out --only violations -q"), "");
}
