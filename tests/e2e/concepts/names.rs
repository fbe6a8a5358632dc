//! Thesauri, other languages, abbreviations, and what is said twice.

use super::{SKOS, assert_same_on_the_pipe, matches};
use crate::support::{Sandbox, shorten};

#[test]
fn thesauri_are_matched_in_any_language_that_they_share_and_written_as_skos() {
    let sandbox = Sandbox::new();
    let text = r#"v:c1 skos:prefLabel "mill"@en, "Mühle"@de ; skos:narrower v:c2 . v:c2 skos:prefLabel "tide mill"@en .
        w:c1 skos:prefLabel "moulin"@fr, "Mühle"@de ; a skos:Concept .
        d:c1 xl:prefLabel [ xl:literalForm "mills"@en ] . d:c2 skos:broader d:c1 ; xl:prefLabel d:l2 .
        d:l2 xl:literalForm "quern" . v:c3 a skos:Concept ; skos:prefLabel "hand stone" ; skos:altLabel "quern" .
        v:c4 a skos:Concept ; skos:prefLabel "lade" ; skos:exactMatch e:Q5 .
        w:c4 a skos:Concept ; skos:prefLabel "bief"@fr . e:Q5 skos:exactMatch w:c4 ."#;
    let found = matches(&sandbox, &format!("{SKOS} @prefix xl: <http://www.w3.org/2008/05/skos-xl#> . {text}"), "");
    assert_eq!(found, ["d:c1 = v:c1", "d:c1 > v:c2", "d:c2 = v:c3", "v:c1 = w:c1", "v:c4 = w:c4"]);
    sandbox.assert_explains("v:c4 w:c4", &["The concepts", "equivalent to a third"]);

    let triples = shorten(&sandbox.cat("out", "concept-links --format nt"));
    let table = sandbox.cat("out", "concept-links --format sssom");
    for (predicate, object) in [("exactMatch", "v:c1"), ("narrowMatch", "v:c2")] {
        assert!(
            triples.contains(&format!("d:c1 <http://www.w3.org/2004/02/skos/core#{predicate}> {object}")),
            "{triples}"
        );
        assert!(table.contains(&format!("\tskos:{predicate}\t")) && table.contains("#  skos: "), "{table}");
    }
    assert_same_on_the_pipe(&sandbox, "");
}

#[test]
fn a_word_is_stemmed_in_its_language_and_a_kitten_is_no_kite() {
    let sandbox = Sandbox::new();
    let labelled = |own: &str, theirs: &str| {
        matches(
            &sandbox,
            &format!("v:C100 a owl:Class ; rdfs:label {own} . w:C200 a owl:Class ; rdfs:label {theirs} ."),
            "",
        )
    };
    assert_eq!(labelled("\"Häuser\"@de", "\"Haus\"@de-AT").len(), 1);
    assert_eq!(labelled("\"organización\"@es", "\"organizaciones\"@es").len(), 1);
    assert_eq!(labelled("\"Häuser\"@en", "\"Haus\"@en").len(), 0);
    let properties = ["v:hasKitten", "w:hasKite", "v:hasMitten", "w:hasMite", "v:hasCommission", "w:hasCommitment"];
    let text = String::from_iter(properties.map(|property| format!("{property} a owl:ObjectProperty . ")));
    assert_eq!(matches(&sandbox, &text, ""), [""; 0]);
}

#[test]
fn an_acronym_matches_only_where_one_name_fits() {
    let sandbox = Sandbox::new();
    let text = "v:NGO a owl:Class . w:NonGovernmentalOrganisation a owl:Class . w:Weir a owl:Class .";
    assert_eq!(matches(&sandbox, text, ""), ["v:NGO = w:NonGovernmentalOrganisation"]);
    sandbox.assert_explains("v:NGO w:NonGovernmentalOrganisation", &["abbreviates"]);
    assert_eq!(matches(&sandbox, &format!("{text} w:NaturalGasOutlet a owl:Class ."), ""), [""; 0]);
}

#[test]
fn symbols_match_among_the_children_of_matching_classes() {
    let sandbox = Sandbox::new();
    let days = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
    let week = |own: &str, theirs: &str| {
        let day =
            |day: &str| format!("v:{} rdfs:subClassOf v:{own} . w:{day} rdfs:subClassOf w:{theirs} . ", &day[..2]);
        matches(&sandbox, &String::from_iter(days.map(day)), "")
    };
    let found = week("Day", "Day");
    assert!(
        found.len() == 8 && days.iter().all(|day| found.contains(&format!("v:{} = w:{day}", &day[..2]))),
        "{found:?}"
    );
    assert_eq!(week("Element", "Day"), [""; 0]);
}

#[test]
fn a_synonym_of_a_parent_carries_over_to_its_children() {
    let text = r#"v:Mill skos:altLabel "quern" . v:HandMill rdfs:subClassOf v:Mill . w:HandQuern a owl:Class ."#;
    assert_eq!(matches(&Sandbox::new(), &format!("{SKOS} {text}"), ""), ["v:HandMill = w:HandQuern"]);
}

#[test]
fn a_concept_has_two_partners_only_if_those_say_one_thing() {
    let sandbox = Sandbox::new();
    let partners = |text: &str| {
        let found = matches(&sandbox, &format!("v:WaterMill a owl:Class . w:WaterMill a owl:Class . {text}"), "");
        found.iter().filter(|line| line.starts_with("v:WaterMill =")).count()
    };
    assert_eq!(partners("w:Watermill a owl:Class ."), 2);
    sandbox.assert_explains("v:WaterMill w:Watermill", &["are equivalent"]);
    assert_same_on_the_pipe(&sandbox, "");
    assert_eq!(partners("w:Watermill owl:disjointWith w:WaterMill ."), 1);
    assert_eq!(partners("w:Watermill rdfs:subClassOf w:Toy ."), 1);
    assert_eq!(partners("w:Watermill a owl:Class ; owl:deprecated true ."), 1);
}
