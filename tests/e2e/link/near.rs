//! The pairs that were not linked: `near-links`, and what `explain` and the report say of them.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};

use super::World;
use crate::support::{INTERNAL_DATASETS, Sandbox, shorten, trig};

/// `d:twin` has two equal namesakes. `d:Alder` has an equal one and one that is a little off.
const MILLS: &str = "
    d: {
        d:Alder v:name 'Alderwood Tide Mill' ; owl:sameAs d:alias ; v:homepage d:page . d:page v:name 'Home' .
        d:Heath v:name 'Heathcote Post Mill' . d:Brook v:name 'Brookfield Smock' .
        d:twin v:name 'Quernmore Pump QP-4471' . d:lone v:name 'Zyx' . d:Kind a owl:Class . d:lone v:near d:bare .
    }
    e: {
        e:Alder w:title 'Alderwood Tide Mill' . e:second w:title 'Alderwood Barn and Stables' .
        e:Heath w:title 'Heathcote Post Mill' . e:Brook w:title 'Brookfield Smock' .
        e:twin1 w:title 'Quernmore Pump QP-4471' . e:twin2 w:title 'Quernmore Pump QP-4471' . e:lone w:title 'Uvj' .
    }";

fn run(more: &str, arguments: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.trig", trig(&format!("{MILLS} {more}")));
    sandbox.run(&format!("a.trig --out out {arguments}"));
    sandbox
}

const TO_EXPLAIN: &str = "--only links,quads,identities,identity-sets";

/// One that has near links, since an entity of the first dataset has two equal namesakes in the second.
fn world_with_namesakes(datasets: usize) -> World {
    let mut world = World::new(5, datasets, 120, 100);
    for (number, dataset) in [0, 1, 1].into_iter().enumerate() {
        let term = format!("<http://d{dataset}.example/twin{number}>");
        world.entities.insert(term.clone(), (dataset, 120 + number));
        world.texts.push((term, "Quernmore Pump QP-4471".to_owned()));
    }
    world
}

/// The amounts that a page lists for and against, and their stated sum.
fn amounts(page: &str) -> (Vec<f64>, f64) {
    let after = |starts: &[&str]| {
        let rests = page.lines().filter_map(|line| starts.iter().find_map(|start| line.strip_prefix(start)));
        Vec::from_iter(rests.map(|rest| rest.split_whitespace().next().unwrap().parse::<f64>().unwrap()))
    };
    (after(&["  for ", "  against "]), after(&["  in all "])[0])
}

#[test]
fn near_links_are_close_matches_and_never_links() {
    let sandbox = run("", "--only links");
    let twins = |format: &str| {
        let text = shorten(&sandbox.cat("out", &format!("near-links --format {format}")));
        Vec::from_iter(text.lines().filter(|line| line.contains("twin")).map(String::from))
    };
    let close = "<http://www.w3.org/2004/02/skos/core#closeMatch>";
    assert_eq!(twins("nt"), [1, 2].map(|number| format!("d:twin {close} e:twin{number} .")));
    assert!(twins("sssom")[0].starts_with("ns1:twin\tskos:closeMatch\tns2:twin1\tsemapv:CompositeMatching\t0."));
    assert!(twins("csv")[0].starts_with("d:twin,e:twin1,0."));
    assert!(twins("jsonl")[1].starts_with(r#"{"a":"d:twin","b":"e:twin2","score":0."#));
    let table = sandbox.cat("out", "near-links --format sssom");
    assert!(table.contains("#  skos: \"http://www.w3.org/2004/02/skos/core#\"\n") && !table.contains("Heath"));
    assert!(!sandbox.cat("out", "links --format sssom").contains("skos"));

    sandbox.write("gold", "http://d.example/ns#twin\thttp://e.example/ns#twin1\n");
    assert_eq!(sandbox.attempt("evaluate out near-links --gold gold").code, Some(2));
    assert!(sandbox.attempt("evaluate out links --gold gold").succeeded().stdout.contains("correct pairs\t0\n"));
    let lookup =
        |flag: &str| sandbox.attempt(&format!("lookup out http://d.example/ns#twin {flag}")).succeeded().stdout;
    let entity: serde_json::Value = lookup("--json").parse().unwrap();
    assert_eq!([&entity["links"]["count"], &entity["near_links"]["count"]], [0, 2]);
    assert!(lookup("").contains("Near links"));
}

#[test]
fn the_scores_come_and_go_with_the_links_and_are_not_shown() {
    let sandbox = run("", "--only near-links");
    let all = [".lock", "link-comparisons", "link-scores", "links", "manifest.json", "near-links"];
    assert_eq!(sandbox.list("out"), all);
    assert_eq!(sandbox.attempt("cat out link-scores").code, Some(2));
    assert!(sandbox.run("a.trig --out out --only links").contains("Nothing to do"));

    let next = sandbox.attempt("run a.trig --out next --previous out --only links --json").succeeded();
    assert!(next.stderr.contains("Nothing has changed") && sandbox.list("next") == all, "{}", next.stderr);
    assert!(sandbox.attempt("diff out next").succeeded().stdout.starts_with("Nothing has changed"));
    let removal = sandbox.run("a.trig --out out --only ranks --set link.min_score=0.9");
    assert!(removal.contains("links, near-links: made from other input or settings"), "{removal}");
    assert_eq!(sandbox.list("out"), [".lock", "manifest.json", "ranks"]);
    let printed = next.stdout + &next.stderr + &removal;
    assert!(!INTERNAL_DATASETS[..2].iter().any(|name| printed.contains(name)), "{printed}");
}

#[test]
fn every_engine_keeps_the_same_near_links_and_scores() {
    let (sandbox, world) = (Sandbox::new(), world_with_namesakes(3));
    for (order, (out, way)) in (0..).zip([("task", ""), ("jobs", "--set rounds=always --reducers 3 --engine pipe")]) {
        world.write(&sandbox, order);
        sandbox.run(&format!("a.nq --out {out} --only links --set link.max_rounds=3 {way}"));
    }
    let lines = |dir: String| {
        let parts = sandbox.list(&dir).into_iter().filter(|name| name.ends_with(".gz"));
        let files = parts.map(|name| std::fs::File::open(sandbox.path(&dir).join(name)).unwrap());
        let lines = files.flat_map(|file| BufReader::new(flate2::read::MultiGzDecoder::new(file)).lines());
        BTreeSet::from_iter(lines.map(Result::unwrap))
    };
    for dataset in INTERNAL_DATASETS.into_iter().take(2).chain(["near-links"]) {
        let [task, jobs] = ["task", "jobs"].map(|out| lines(format!("{out}/{dataset}")));
        assert!(!task.is_empty() && task == jobs, "{dataset}: {:?}", task.symmetric_difference(&jobs).next());
    }
}

#[test]
fn the_parts_of_a_score_add_up_to_it() {
    let sandbox = run("", TO_EXPLAIN);
    let parts = ["in log-odds", "  for ", "the similarity of all their texts (1.00)", "  against ", "in all"];
    let linked = [&["are linked", "A link needs more than 0.5."], &parts[..], &["a shared value"]].concat();
    let page = sandbox.assert_explains("d:Heath e:Heath", &linked);
    let (listed, total) = amounts(&page);
    assert!((listed.iter().sum::<f64>() - total).abs() < 0.05, "{page}");

    // Each of two equal rivals has the odds of the other against it too.
    let page = sandbox.assert_explains("d:twin e:twin1", &parts);
    let near = sandbox.rows("out", "near-links").into_iter().find(|row| row[1] == "e:twin1").unwrap();
    let expected = 1.0 / (2.0 + (-amounts(&page).1).exp());
    assert!((near[2].parse::<f64>().unwrap() - expected).abs() < 0.01, "{near:?}\n{page}");

    sandbox.run(&format!("a.trig --out out {TO_EXPLAIN} --set link.min_score=1"));
    let sayings = ["are a near link, with score", "more than 1, as link.min_score says", "in all", "Heathcote"];
    assert!(!sandbox.assert_explains("d:Heath e:Heath", &sayings).contains("rivals that exclude"));
}

#[test]
fn explain_gives_the_reason_for_no_link() {
    let sandbox = run("", TO_EXPLAIN);
    for (terms, sayings) in [
        ("d:twin e:twin1", &["are a near link", "rivals", "other candidates", "d:twin and e:twin2", "Quernmore"][..]),
        ("d:alias e:second", &["d:Alder was linked to e:Alder of the dataset e.example instead", "were candidates"]),
        ("e:second d:Alder", &["d:Alder was linked to e:Alder of the dataset e.example instead", "in all"]),
        ("d:Heath e:Brook", &["was linked to", "d:Brook and e:Brook, in round"]),
        ("e:twin1 e:twin2", &["Both are of the dataset e.example", "link.duplicates", "a shared value"]),
        ("d:lone e:lone", &["never candidates", "no similar value"]),
        ("d:page e:lone", &["d:page is no entity that can be linked: it is a web page", "v:homepage"]),
        ("e:lone d:Kind", &["d:Kind is no entity that can be linked: it is part of a vocabulary"]),
        ("d:bare e:lone", &["d:bare is no entity that can be linked: no statement"]),
    ] {
        sandbox.assert_explains(terms, sayings);
    }
    assert!(!sandbox.assert_explains("d:typo e:lone", &["neither a subject nor an object"]).contains("candidates"));

    sandbox.run(&format!("a.trig --out out {TO_EXPLAIN} --set link.duplicates=[\"e.example\"]"));
    sandbox.assert_explains("e:lone e:Brook", &["never candidates"]);
    sandbox.assert_explains("d:lone d:Brook", &["Both are of the dataset d.example"]);
}

#[test]
fn a_difference_from_a_linked_entity_is_named() {
    let third = "w: { w:x v:name 'Heathcote Post' . w:y v:name 'Zyx' . w:x owl:differentFrom d:Heath . }";
    let sandbox = run(third, TO_EXPLAIN);
    sandbox.assert_explains("e:Heath w:x", &["known to differ", "w:x owl:differentFrom d:Heath"]);

    sandbox.write("verdicts.csv", "http://d.example/ns#Brook,http://w.example/ns#y,different\n");
    sandbox.run(&format!("a.trig --out out {TO_EXPLAIN} --verdicts verdicts.csv"));
    sandbox.assert_explains("e:Brook w:y", &["known to differ", "verdicts.csv"]);
}

#[test]
fn a_set_scores_by_its_best_pair_of_members() {
    let namesakes = "w: { w:x v:name 'Heathcote Post Mill' . w:y v:name 'Heathcote Post Mill' . w:z v:name 'Oqk' }";
    let sandbox = run(namesakes, TO_EXPLAIN);
    for member in ["d:Heath", "e:Heath"] {
        let sayings = ["are a near link", "d:Heath and e:Heath, in round", "and w:y", "the best of 2 pairs"];
        sandbox.assert_explains(&format!("{member} w:x"), &sayings);
    }
}

#[test]
fn what_the_entity_that_was_linked_instead_shares_is_not_shown() {
    let sandbox = run("e: { e:Alder w:maker 'Gilkes' . e:second w:maker 'Gilkes' }", TO_EXPLAIN);
    assert!(!sandbox.assert_explains("d:Alder e:second", &["instead"]).contains("Gilkes"));
}

#[test]
fn explain_claims_no_more_than_the_run_has_kept() {
    let sandbox = run("", "--only links");
    sandbox.assert_explains("d:twin e:twin2", &["are not linked", "rivals", "d:twin and e:twin1", "in all"]);
    sandbox.assert_explains("d:Alder e:second", &["Either it was too low", "d:Alder and e:Alder", "in all"]);
    sandbox.assert_explains("d:alias e:second", &["never candidates", "under the pivot"]);
    sandbox.assert_explains("d:Heath e:Heath", &["are linked", "in all"]);
}

#[test]
fn the_score_of_the_thesis_is_explained_too() {
    let sandbox = run("", &format!("{TO_EXPLAIN} --set link.scoring=linda --set link.theta=0.25"));
    let sayings = ["with score 0.7500", "+1.00  the n-grams", "-0.25  link.theta", "in all   +0.75\n"];
    assert!(!sandbox.assert_explains("d:Heath e:Heath", &sayings).contains("log-odds"));

    sandbox.run(&format!("a.trig --out out {TO_EXPLAIN} --set link.scoring=linda --set link.theta=1.5"));
    sandbox.assert_explains("d:Heath e:Heath", &["with a score of 0 or less", "in all   -0.50"]);
}

#[test]
fn the_report_counts_links_and_near_links_by_their_scores() {
    let (sandbox, world) = (Sandbox::new(), world_with_namesakes(2));
    world.write(&sandbox, 0);
    let quads = std::fs::read_to_string(sandbox.path("a.nq")).unwrap();
    sandbox.write("a.nq", quads.replace("<http://d0.example/> .", "<http://d0.example/?a&lt;b='c'> ."));
    sandbox.run("a.nq --out out --only links,report --reducers 3 --set link.source=graph");
    let mut bands = [[0; 2]; 10];
    for (column, dataset) in ["links", "near-links"].into_iter().enumerate() {
        let scores = Vec::from_iter(sandbox.rows("out", dataset).iter().map(|row| row[2].parse::<f64>().unwrap()));
        assert!(!scores.is_empty(), "{dataset}");
        scores.iter().for_each(|score| bands[((score * 10.0) as usize).min(9)][column] += 1);
    }
    let section = sandbox.json("out", "report").into_iter().find(|section| section["section"] == "scores").unwrap();
    assert_eq!(section["rows"][0]["bands"], serde_json::json!(bands));

    let page = std::fs::read_to_string(sandbox.path("out/report.html")).unwrap();
    let figure = page.split("<figure class=\"scores\">").nth(1).unwrap().split("</figure>").next().unwrap();
    assert!(figure.contains(&format!("From 0.9: {} links", bands[9][0])), "{figure}");
    assert!(figure.contains("a&amp;lt;b=") && !figure.contains("'c'"), "{figure}");
}
