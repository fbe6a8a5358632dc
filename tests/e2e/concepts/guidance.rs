//! Matching with the user's verdicts, and with an embedding model.

use super::{assert_same_on_the_pipe, matches};
use crate::link::guidance::TRANSLATIONS;
use crate::support::Sandbox;

#[test]
fn verdicts_are_obeyed_also_through_other_vocabularies_and_are_cited() {
    let sandbox = Sandbox::new();
    let text =
        "v:Bank a owl:Class . w:Bank a owl:Class . d:Bank a owl:Class . v:Lade a owl:Class . w:Leat a owl:Class .
                v:owner rdfs:domain v:Lade . w:ownerName rdfs:domain w:Leat . e:it v:built 1 ; w:baujahr 2 .";
    assert_eq!(matches(&sandbox, text, "").len(), 3);
    let verdicts = [("Bank", "Bank", "different"), ("Lade", "Leat", "same"), ("built", "baujahr", "same")];
    let line = |(a, b, verdict)| format!("http://v.example/ns#{a},http://w.example/ns#{b},{verdict}\n");
    sandbox.write("v.csv", String::from_iter(verdicts.map(line)));
    let expected = ["d:Bank = v:Bank", "v:Lade = w:Leat", "v:built = w:baujahr"];
    assert_eq!(matches(&sandbox, text, "--verdicts v.csv"), expected);
    assert!(sandbox.json("out", "verdicts").iter().all(|verdict| verdict["missing"].as_array().unwrap().is_empty()));

    sandbox.assert_explains("v:Lade w:Leat", &["are equivalent", "a verdict says", "v.csv"]);
    sandbox.assert_explains("v:Bank w:Bank", &["do not match: a verdict says that they are different", "v.csv"]);
    sandbox.assert_explains("d:Bank w:Bank", &["do not match", "a verdict says is different"]);
    assert_same_on_the_pipe(&sandbox, "--verdicts v.csv");
}

#[test]
fn a_model_matches_translations() {
    let sandbox = Sandbox::new();
    quadmill_embedding::tiny::write(&sandbox.path("model"), &TRANSLATIONS.each_ref().map(|words| &words[..])).unwrap();
    let classes = (100..).zip(TRANSLATIONS).map(|(code, [english, french])| {
        format!("v:C{code} a owl:Class ; rdfs:label \"{english}\"@en . w:C{code} a owl:Class ; rdfs:label \"{french}\"@fr . ")
    });
    let (text, settings) = (String::from_iter(classes), "--set embedding.model=model");
    assert_eq!(matches(&sandbox, &text, ""), [""; 0]);
    assert_eq!(
        matches(&sandbox, &text, settings),
        Vec::from_iter((100..106).map(|code| format!("v:C{code} = w:C{code}")))
    );
    sandbox.assert_explains("v:C100 w:C100", &["the model finds"]);
    assert_same_on_the_pipe(&sandbox, settings);
}
