//! The five rules and void values, case by case.

use super::{listed, run};
use crate::support::{Sandbox, trig};

/// Hogan et al. 2012, §5.1.
#[test]
fn the_papers_example_needs_a_subproperty_an_inverse_and_a_merged_value() {
    let sandbox = Sandbox::new();
    let text = "v: { v:isPrimaryTopicOf a owl:InverseFunctionalProperty ; owl:inverseOf v:primaryTopic .
                     v:homepage rdfs:subPropertyOf v:isPrimaryTopicOf . v:primaryTopic owl:inverseOf v:isPrimaryTopicOf }
                d: { d:author v:homepage d:page . d:other-page v:primaryTopic d:me }
                e: { d:page owl:sameAs d:other-page }";
    sandbox.write("a.trig", trig(text));
    for (setting, expected) in [
        ("seed=0", "author me | other-page page"),
        ("reason.blacklist=e.example", ""),
        ("identity.ignore_properties=http://v.example/ns#homepage", "other-page page"),
        ("identity.ignore_properties=<http://v.example/ns#isPrimaryTopicOf>", "other-page page"),
        ("identity.rules=inverse-functional", ""),
    ] {
        sandbox.run(&format!("a.trig --out out --only identities --set {setting}"));
        assert_eq!(listed(&sandbox, "identities"), expected, "{setting}");
    }
}

#[test]
fn same_as_alone_still_counts_through_subproperties() {
    assert_eq!(listed(&run("d:a v:same d:b ; v:id 1 . d:c v:id 1", crate::support::BASELINE), "identities"), "a b");
}

#[test]
fn a_group_gives_one_line_less_than_it_has_holders() {
    let sandbox = run(&(0..300).map(|n| format!("d:e{n} v:id 7 .")).collect::<String>(), "");
    assert_eq!((sandbox.rows("out", "evidence").len(), sandbox.rows("out", "identities").len()), (299, 300));
    let line: serde_json::Value =
        sandbox.cat("out", "evidence --format jsonl").lines().next().unwrap().parse().unwrap();
    assert_eq!(line["details"]["statements"][1]["source"], "<http://d.example/ns>");
}

#[test]
fn each_merge_can_cause_the_next() {
    let chain = |depth: usize| {
        (0..depth).map(|n| format!("d:a{n} v:one d:a{0} . d:b{n} v:one d:b{0} .", n + 1)).collect::<String>()
    };
    for (depth, way) in [(20_000, "auto"), (5, "always")] {
        let sandbox = run(&(chain(depth) + "d:a0 owl:sameAs d:b0"), &format!("--only same-as --set rounds={way}"));
        assert_eq!(sandbox.rows("out", "same-as").len(), depth + 1);
    }
}

#[test]
fn a_key_may_be_spread_over_a_set_and_too_many_values_are_reported() {
    let spread = "d:a a v:Keyed ; v:id 1 . d:b v:id 1 ; v:k1 'x' . d:c v:id 1 ; v:k2 'y' . d:z v:marks 0 ; v:k1 'x' ; v:k2 'y' .";
    assert_eq!(listed(&run(spread, ""), "identities"), "a b c z");
    let values = (0..40).map(|n| n.to_string()).collect::<Vec<_>>().join(", ");
    let sandbox = run(&["a", "b"].map(|x| format!("d:{x} a v:Keyed ; v:k1 {values} ; v:k2 {values} .")).concat(), "");
    assert!(sandbox.run("a.trig --out out").contains("warning: 2 keys with over 1024 combinations"));
}

#[test]
fn a_value_is_void_for_disagreement_and_not_for_frequency() {
    let holder = |n: usize, value: &str, more: &str| format!("d:{value}{n} v:id '{value}' ; {more} .");
    let spellings = ["Ada Miller", "A. Miller", "Miller, Ada", "ADA MILLER", "amiller"];
    let data: String = (0..100)
        .flat_map(|n| {
            [
                holder(n, "crowd", &format!("v:name 'Person {n}' ; v:country 'NL'")),
                holder(n, "nameless", &format!("v:street 'Lane {n}'")),
                holder(n, "ada", &format!("v:name '{}' ; v:seen {n}", spellings[n % 5])),
                holder(n, "null", "v:name 'Bo'"),
            ]
        })
        .collect();
    let voids = |settings: &str| {
        let sandbox = run(&data, &format!("--only identities,void-values {settings}"));
        let voids = sandbox
            .json("out", "void-values")
            .into_iter()
            .map(|void| format!("{} {}", void["value"].as_str().unwrap(), void["holders"]));
        (voids.collect::<Vec<_>>().join(", ").replace('"', ""), sandbox.rows("out", "identities").len())
    };
    assert_eq!(voids(""), ("crowd 100, nameless 100, null 100".into(), 100));
    assert_eq!(voids("--set identity.detect_void_values=false"), ("null 100".into(), 300));
    assert_eq!(
        voids("--set identity.detect_void_values=false --set identity.void_values=ADA"),
        ("ada 100".into(), 300)
    );

    let two = "d:a v:id 1 ; v:name 'Ada' . d:b v:id 1 ; v:name 'Bo'";
    assert_eq!(listed(&run(two, ""), "identities"), "a b");
    assert_eq!(listed(&run(two, "--set identity.min_void_holders=2"), "identities"), "");
}

#[test]
fn void_values_count_under_every_rule() {
    let named = |statement: &dyn Fn(usize) -> String| {
        (0..5).map(|n| format!("{} . d:e{n} v:name 'Mill {n}' .", statement(n))).collect::<String>()
    };
    for data in [
        named(&|n| format!("d:list v:one d:e{n}")),
        named(&|n| format!("d:list a v:Single ; v:mate d:e{n}")),
        named(&|n| format!("d:e{n} a v:Coded ; v:code 0")),
        "d:a a v:Keyed ; v:k1 '' ; v:k2 1 . d:b a v:Keyed ; v:k1 '' ; v:k2 1".to_owned(),
    ] {
        let sandbox = run(&data, "--only identity-sets,void-values");
        assert_eq!(
            (listed(&sandbox, "identity-sets"), sandbox.json("out", "void-values").len()),
            (String::new(), 1),
            "{data}"
        );
    }
    let links = run("d:a owl:sameAs <http://null> . d:b owl:sameAs <http://null>", "");
    assert_eq!((listed(&links, "identities"), links.rows("out", "refused-links").len()), (String::new(), 2));
}

#[test]
fn a_crawl_cannot_pass_its_links_off_as_inferences() {
    let sandbox = Sandbox::new();
    let text = "v: { v:key a owl:InverseFunctionalProperty }
                <urn:quadmill:inferred> { d:a owl:sameAs <http://null> . d:b owl:sameAs <http://null> . d:c owl:sameAs d:d }";
    sandbox.write("a.trig", trig(text));
    sandbox.run("a.trig --out out --only identities");
    assert_eq!(listed(&sandbox, "identities"), "c d");
}
