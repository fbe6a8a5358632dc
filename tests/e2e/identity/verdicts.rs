//! How identity and disambiguate obey verdicts.

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use super::naive::{Facts, are_same};
use super::{VOCABULARY, listed, random_triples, sets, write};
use crate::support::{Sandbox, trig};

const RULES: &str = "same-as,inverse-functional,functional,cardinality,key";
const RESULTS: [&str; 5] = ["verdicts", "evidence", "identity-sets", "identities", "splits"];

/// Verdicts are given as in `a=b a≠c`, and have a line each.
fn run(data: &str, verdicts: &str, settings: &str) -> (Sandbox, String) {
    let row = |verdict: &str| {
        let (a, b) = verdict.split_once(['=', '≠']).unwrap();
        format!("http://d.example/ns#{a},http://d.example/ns#{b},{}\n", u8::from(verdict.contains('=')))
    };
    let sandbox = Sandbox::new();
    sandbox.write("v.csv", String::from_iter(verdicts.split(' ').map(row)));
    sandbox.write("a.trig", trig(&format!("{VOCABULARY} d: {{ {data} }}")));
    let stderr = sandbox.run(&format!("a.trig --out out --verdicts v.csv {settings}"));
    (sandbox, stderr)
}

/// Each member is linked one way with each other.
fn clique(members: &str) -> String {
    let link = |a, b| format!("d:{a} owl:sameAs d:{b} . ");
    members.chars().flat_map(|a| members.chars().filter(move |&b| a < b).map(move |b| link(a, b))).collect()
}

#[test]
fn a_set_is_cut_where_it_is_thinnest_and_explain_cites_the_verdict() {
    let data = format!("{} {} d:d owl:sameAs d:w . d:w owl:sameAs d:d .", clique("abcd"), clique("wxyz"));
    let (sandbox, stderr) = run(&data, "a=b a≠z", "--set identity.filter=none --set disambiguate.enabled=false");
    assert_eq!(listed(&sandbox, "identity-sets"), "a b c d | w x y z");
    assert!(stderr.contains("2 verdicts from 1 file: 1 same, 1 different") && stderr.contains("1 set cut"), "{stderr}");
    let overruled = sandbox.rows("out", "evidence").into_iter().filter(|row| row[3].contains("\"reason\""));
    assert_eq!(Vec::from_iter(overruled.map(|row| row[..2].join(" "))), ["d:d d:w"]);
    sandbox.assert_explains(
        "d:c d:x",
        &["kept apart by a verdict", "v.csv, line 2: d:a and d:z are different", "d:d and d:w", "refused: a verdict"],
    );
    sandbox.assert_explains("d:b d:a", &["are the same", "v.csv, line 1: d:a and d:b are the same"]);
}

#[test]
fn merges_follow_from_a_verdict_and_fall_with_one() {
    let data = "d:a v:one d:ma . d:b v:one d:mb . d:ma v:one d:ga . d:mb v:one d:gb .";
    let (sandbox, _) = run(data, "a=b", "");
    assert_eq!(listed(&sandbox, "identities"), "a b | ga gb | ma mb");
    sandbox.assert_explains("d:ma d:mb", &["functional", "Why d:a and d:b are the same", "verdict: v.csv, line 1"]);

    let linked = format!("{data} d:a owl:sameAs d:b .");
    assert_eq!(listed(&run(&linked, "a≠b", "").0, "identities"), "");
    assert_eq!(listed(&run(&linked, "ma≠mb", "").0, "identities"), "a b");
}

#[test]
fn the_other_holders_of_a_value_stay_together_when_the_first_is_cut_off() {
    let data = "d:a v:id 'x' . d:b v:id 'x' . d:c v:id 'x' . d:c owl:sameAs d:z . d:b a v:A . d:z a v:B .";
    let (sandbox, _) = run(&format!("{data} d:b v:k1 'n' . d:c v:k1 'n' ."), "a≠b a≠c", "");
    assert_eq!([listed(&sandbox, "identity-sets"), listed(&sandbox, "identities")], ["b c z", "b c"]);
    sandbox.assert_explains("d:b d:c", &["are the same", "both have \"x\""]);
}

#[test]
fn a_verdict_wins_over_a_filter_a_contradiction_and_a_limit() {
    let strict = "--set identity.filter=error-degree --set identity.max_error=0";
    let (sandbox, _) = run("d:a owl:sameAs d:b . d:c owl:sameAs d:d .", "a=b", strict);
    assert_eq!(listed(&sandbox, "identities"), "a b");

    // Together a and b are in both classes, so c brings nothing new. But z has another age.
    let data = "d:a a v:A ; v:age 1 . d:b a v:B . d:c a v:A ; owl:sameAs d:b . d:z v:age 2 ; owl:sameAs d:b .";
    let (sandbox, _) = run(data, "b=a", "");
    assert_eq!(listed(&sandbox, "identities"), "a b c");
    sandbox.assert_explains("d:b d:z", &["split for a contradiction", "d:a and d:z cannot be the same"]);
    assert_eq!(listed(&run(data, "b=a", "--set disambiguate.max_set=2").0, "identities"), "a b");
}

#[test]
fn a_term_that_the_crawl_lacks_is_reported_and_still_joins_a_chain() {
    let data = "d:a v:p 1 . d:b v:p 2 . d:c owl:sameAs d:b . d:z v:p 3 .";
    let (sandbox, stderr) = run(data, "a=gone b=gone c≠gone z=typo", "--set identity.pivot=lexical");
    assert!(stderr.contains("warning: 4 verdicts on a term that the crawl lacks"), "{stderr}");
    assert_eq!(listed(&sandbox, "identities"), "a b");
    assert_eq!(sandbox.json("out", "verdicts")[0]["missing"][0], "<http://d.example/ns#gone>");
    sandbox.assert_explains("d:a d:b", &["v.csv, line 1", "v.csv, line 2"]);
    sandbox.assert_explains("d:a d:c", &["by a verdict", "v.csv, line 3", "v.csv, line 1"]);
    sandbox.assert_explains("d:z d:typo", &["d:typo is neither a subject nor an object", "v.csv, line 4"]);
}

#[test]
fn sets_obey_every_verdict_and_keep_just_the_merges_that_those_allow() {
    let (mut cut_sets, mut splits) = (0, 0);
    for seed in 0..40u64 {
        let (sandbox, triples) = (Sandbox::new(), random_triples(seed, [60, 140][seed as usize % 2]));
        write(&sandbox, &triples, seed);
        // Verdicts that agree with some colouring cannot contradict each other.
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let terms = std::collections::BTreeSet::from_iter(triples.iter().map(|triple| &triple[0]));
        let coloured = Vec::from_iter(terms.into_iter().map(|term| (term, rng.random_range(0..4))));
        let (mut same, mut different, mut text) = (Vec::new(), Vec::new(), String::new());
        for _ in 0..coloured.len() / 2 {
            let [(a, own), (b, other)] = coloured.sample_array(rng).unwrap();
            if own == other { &mut same } else { &mut different }.push([a, b]);
            text += &format!("{a} {} {b} .\n", if own == other { "owl:sameAs" } else { "owl:differentFrom" });
        }
        sandbox.write("v.ttl", trig(&text));
        let run = |out: &str, way: &str| {
            sandbox.run(&format!(
                "crawl --verdicts v.ttl --out {out} --only {} --set identity.filter=none \
                 --set identity.detect_void_values=false {way}",
                RESULTS.join(",")
            ))
        };
        cut_sets += u32::from(run("out", "").contains("cut to keep apart"));
        splits += sandbox.json("out", "splits").len();

        let (facts, merged) = (Facts::of(&triples), sets(&sandbox, "out", "identity-sets"));
        for sets in [&merged, &sets(&sandbox, "out", "identities")] {
            assert!(same.iter().all(|[a, b]| are_same(sets, a, b)), "seed {seed}");
            assert!(different.iter().all(|[a, b]| !are_same(sets, a, b)), "seed {seed}");
        }
        let is_merged = |[a, b]: &[&String; 2]| are_same(&merged, a, b);
        assert_eq!(facts.sets_within(RULES, &same, is_merged), merged, "seed {seed}: a merge has no ground");
        for [a, b] in facts.merges(RULES, &merged).into_iter().filter(|pair| !is_merged(pair)) {
            let forbids = |[x, y]: [&String; 2]| is_merged(&[a, x]) && is_merged(&[b, y]);
            assert!(different.iter().any(|&[x, y]| forbids([x, y]) || forbids([y, x])), "seed {seed}: {a} and {b}");
        }

        let ways =
            ["--engine pipe --reducers 3", "--set rounds=always --reducers 2", "--engine pipe --set rounds=always"];
        if let Some(way) = ways.get(seed as usize / 2) {
            write(&sandbox, &triples, seed + 1);
            run("other", way);
            RESULTS.iter().for_each(|name| assert_eq!(sandbox.cat("out", name), sandbox.cat("other", name), "{way}"));
        }
    }
    assert!(cut_sets > 20 && splits > 5, "{cut_sets} {splits}");
}
