//! How sure each set is, and where that is shown.

use std::collections::BTreeMap;

use super::{random_triples, run, write};
use crate::support::{Sandbox, shorten};

#[test]
fn a_set_is_as_sure_as_its_weakest_join() {
    // Each letter is an IRI of its own host.
    let spelt = |word: &str| match word.as_bytes() {
        [b'='] => "owl:sameAs".to_owned(),
        [b'a'..=b'z'] => format!("<http://{word}.example/>"),
        _ => word.to_owned(),
    };
    for (data, odds, reason) in [
        ("<a:é> v:p <a:%C3%A9>", 0.0, "only spellings"),
        ("a = b", 0.04, "a link stated one way, and no other way between them; no names to compare"),
        ("a = b . b = a", 0.01, "both ways"),
        ("a = b , c . b = c", 0.01, "confirmed through other members"),
        ("a = b , c . b = c . c = d", 0.04, "no other way"),
        ("a = b ; v:id 1 , 2 . b v:id 1 , 2", 0.0025, "a link stated one way and 2 shared values"),
        ("a v:id 1 . b v:id 1 . c v:id 1 . d v:id 1", 0.04, "1 shared value"),
        ("a = b ; v:name 'Ada_Miller' . b v:name 'A.Miller'", 0.004, "their names are alike"),
        ("a = b ; v:name 'Mill'@en . b v:name 'Mühle'@de", 0.04, "no names to compare"),
        ("a = b ; v:name 'Bo' . b = c . c v:name 'Bob'", 0.04, "no names to compare"),
        ("a = b ; v:name 'Ada' . b = c . c v:name 'Bo'", 1.0, "are unlike"),
        ("a = b ; v:name 'Bill_Baker' . b v:name 'William_Baker'", 0.25, "are unlike"),
        ("a = d:x , d:y , d:z , d:%7A", 0.12, "the set has 3 identifiers of d.example"),
        ("a = b ; v:age 1 . b = a , c . c v:age 2", 0.01, "both ways"),
    ] {
        let text = Vec::from_iter(data.split(' ').map(spelt)).join(" ");
        let rows = run(&text, "--only confidences --set identity.filter=none").rows("out", "confidences");
        let [row] = &rows[..] else { panic!("{data}: {rows:?}") };
        let confidence: f64 = row[1].parse().unwrap();
        assert!((confidence - 1.0 / (1.0 + odds)).abs() < 1e-9 && row[5].contains(reason), "{data}: {row:?}");
    }
}

#[test]
fn every_set_has_one_line_whose_join_lies_within_it() {
    for seed in 0..6 {
        let sandbox = Sandbox::new();
        write(&sandbox, &random_triples(seed, 200), seed);
        sandbox.run("crawl --out out --only identities,confidences");
        let pivots =
            BTreeMap::from_iter(sandbox.rows("out", "identities").into_iter().map(|it| (it[0].clone(), it[1].clone())));
        let mut sizes = BTreeMap::<&String, usize>::new();
        pivots.values().for_each(|pivot| *sizes.entry(pivot).or_default() += 1);
        let rows = sandbox.rows("out", "confidences");
        let mut found = Vec::from_iter(rows.iter().map(|row| (&row[0], row[2].parse().unwrap())));
        found.sort();
        assert_eq!(found, Vec::from_iter(sizes), "seed {seed}");
        assert!(rows.iter().all(|row| row[3] != row[4] && pivots[&row[3]] == row[0] && pivots[&row[4]] == row[0]));
    }
}

#[test]
fn lookup_explain_and_the_report_show_it() {
    let sandbox = run(
        "d:a v:id 1 ; v:name 'Ada' . e:b v:id 1 ; v:name 'Bo' . d:c v:id 2 . e:f v:id 2 .
         d:k v:id 3 ; v:name 'Kim' . d:l v:id 3 ; v:name 'Leo'",
        "",
    );
    sandbox.assert_explains("d:a e:b", &["are the same", "confidence 0.500", "d:a and e:b", "are unlike"]);
    let lookup =
        |more: &str| shorten(&sandbox.attempt(&format!("lookup out http://e.example/ns#f {more}")).succeeded().stdout);
    assert!(lookup("").contains("confidence 0.962, that of its weakest join:\n  d:c and e:f\n  1 shared value"));
    assert_eq!(lookup("--json").parse::<serde_json::Value>().unwrap()["confidence"]["b"], "e:f");

    let section = sandbox.json("out", "report").into_iter().find(|it| it["section"] == "confidences").unwrap();
    let listed = section["rows"].as_array().unwrap().iter().map(|row| shorten(row["key"][0].as_str().unwrap()));
    assert_eq!(Vec::from_iter(listed), ["d:k", "d:a"]);
    assert!(std::fs::read_to_string(sandbox.path("out/report.html")).unwrap().contains(">0.333<"));
}
