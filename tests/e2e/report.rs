//! The report's figures, and that a crawl's text stays text wherever it is shown.

use std::collections::BTreeMap;

use crate::random::Crawl;
use crate::support::{Sandbox, trig};

#[test]
fn the_figures_are_those_of_the_datasets() {
    let sandbox = Sandbox::new();
    Crawl::new(3, 2000).write(&sandbox, 0);
    sandbox.run("crawl --out out --reducers 3");
    let report = sandbox.json("out", "report");
    let rows =
        |name: &str| report.iter().find(|section| section["section"] == name).unwrap()["rows"].as_array().unwrap();
    let (mut members, mut sizes) = (BTreeMap::<_, u64>::new(), BTreeMap::<String, u64>::new());
    sandbox.rows("out", "identity-sets").into_iter().for_each(|row| *members.entry(row[1].clone()).or_default() += 1);
    members.values().for_each(|size| *sizes.entry(size.to_string()).or_default() += 1);
    let plotted =
        rows("sizes").iter().map(|row| (row["key"][0].as_str().unwrap().to_owned(), row["count"].as_u64().unwrap()));
    assert_eq!(plotted.collect::<BTreeMap<_, _>>(), sizes);
    assert_eq!(rows("largest")[0]["example"]["size"], *members.values().max().unwrap());
    let best = sandbox.rows("out", "ranks").iter().map(|row| row[1].parse().unwrap()).fold(0.0, f64::max);
    assert!((rows("sources")[0]["weight"].as_f64().unwrap() / 1e18 - best).abs() < 1e-12);

    sandbox.run("crawl --out out --only ranks --set rank.damping=0.5");
    assert!(!sandbox.path("out/report.html").exists());
}

#[test]
fn hostile_text_stays_text() {
    let sandbox = Sandbox::new();
    let evil = r#"=cmd|'<script>alert(1)</script><img src=x onerror=\"alert(1)\">\u001b[2J\u009b\u202e"#;
    let script = "<javascript:alert('%3Cscript%3E%1b')>";
    let entities = (0..6)
        .map(|n| format!("d:{n} a v:A ; rdfs:label \"{evil}\" ; v:near d:x, e:{n} ; v:id \"{evil}\" . e:{n} a w:A ; v:near d:{n}x . d:{n}x a w:B ."));
    let text = format!(
        "v: {{ v:A owl:disjointWith v:B ; rdfs:label \"{evil}\" . v:id a owl:InverseFunctionalProperty . w:A rdfs:label \"{evil}\" }}
        {script} {{ {} {script} owl:sameAs d:1, d:2 ; rdfs:subClassOf v:A . d:x a v:A, v:B . d:y v:p \"{evil}\"^^xsd:int . }}
        e: {{ e:t1 a w:A ; v:near e:t2, e:t3 . e:t2 a w:A ; v:near e:t3 . e:t3 a w:A }}
        =<script>\x1b[2J .",
        entities.collect::<String>()
    );
    sandbox.write("crawl/=<script>\x1b.trig", trig(&text));
    sandbox.write("empty.nq", "<a:s> <a:p> <a:o> .");
    let mut printed = sandbox.run("crawl --out out --set topics.patterns=clique") + &sandbox.run("empty.nq --out old");
    let page = std::fs::read_to_string(sandbox.path("out/report.html")).unwrap();
    assert!(page.contains("&lt;script&gt;alert(1)") && page.contains("javascript:alert"));
    assert_eq!(["<script", "<img", "href=\"j"].map(|text| page.matches(text).count()), [1, 0, 0]);
    for command in [
        "lookup out http://d.example/ns#1",
        "lookup out cmd",
        "explain out http://d.example/ns#3 http://d.example/ns#4",
        "diff old out",
    ] {
        printed += &sandbox.attempt(command).succeeded().stdout;
    }
    assert!(printed.contains("alert(1)") && !(printed + &page).contains(['\x1b', '\u{9b}', '\u{202e}']));
    for dataset in ["rejects", "topics"] {
        let csv = sandbox.cat("out", &format!("{dataset} --format csv"));
        assert!(
            csv.contains("'=") && !["\n=", ",=", ",\"=", "\n\"=", "\x1b"].iter().any(|start| csv.contains(start)),
            "{csv}"
        );
    }
}
