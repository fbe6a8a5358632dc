//! Topics that are known beforehand, the choice of types, and what is refused.

use std::collections::BTreeSet;

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use super::{Graph, instances, short_types};
use crate::support::{Sandbox, trig};

fn graph(types: &str, edges: impl IntoIterator<Item = [usize; 2]>) -> Sandbox {
    let sandbox = Sandbox::new();
    Graph { types: types.split(' ').map(String::from).collect(), edges: edges.into_iter().collect() }.write(&sandbox);
    sandbox
}

/// Böhm, Figures 3.2 to 3.5.
#[test]
fn the_thesis_example_percolates_into_one_instance() {
    let sandbox = graph("Club Album Band Manager Event", [[0, 1], [1, 2], [2, 3], [3, 4], [2, 4]]);
    sandbox.run("a.ttl --out out");
    let patterns = sandbox.json("out", "patterns");
    for (types, edges) in [("Album Band Club", 2), ("Album Band Manager", 2), ("Band Event Manager", 3)] {
        let line = patterns
            .iter()
            .find(|line| short_types(line).join(" ") == types && line["edges"].as_array().unwrap().len() == edges)
            .unwrap();
        // Each pair of types has 1 of 10 ends, and each type 1 of 5 nodes.
        assert!(
            line["matches"] == 1 && (line["score"].as_f64().unwrap() - edges as f64 * 2.5f64.ln()).abs() < 1e-8,
            "{line}"
        );
    }
    assert_eq!(instances(&sandbox, "out"), [(0..5).collect()].into());
    let topic = &sandbox.json("out", "topics")[0];
    assert_eq!(
        (short_types(topic).join(" "), topic["label"].as_str()),
        ("Album Band Club Event Manager".into(), Some("album, band, club"))
    );
    let void =
        oxttl::NTriplesParser::new().for_slice(&sandbox.cat("out", "void")).map(Result::unwrap).collect::<Vec<_>>();
    assert_eq!(void.iter().filter(|triple| triple.predicate == "http://rdfs.org/ns/void#class").count(), 5);
}

#[test]
fn a_topic_is_under_the_smallest_that_has_its_types() {
    let sandbox = graph("A B C D A B C", [[0, 1], [1, 2], [2, 3], [4, 5], [5, 6]]);
    sandbox.run("a.ttl --out out --only topics");
    let topics = sandbox.json("out", "topics");
    assert_eq!(
        Vec::from_iter(topics.iter().map(|topic| (short_types(topic).concat(), topic["parent"].as_str()))),
        [("ABCD".into(), None), ("ABC".into(), Some("t1"))]
    );
}

#[test]
fn an_entity_in_two_instances_of_a_topic_counts_once_and_evaluate_counts_pairs_that_share_a_topic() {
    // Two triangles with one node in common, and a third of other types.
    let edges = [[0, 1], [1, 2], [2, 0], [0, 3], [3, 4], [4, 0], [5, 6], [6, 7], [7, 5]];
    let sandbox = graph("A B C B C D E F", edges);
    sandbox.run("a.ttl --out out --only topics,topic-instances,void --set topics.patterns=clique");
    let topic = &sandbox.json("out", "topics")[0];
    assert_eq!([&topic["instances"], &topic["entities"]], [2, 5]);
    assert_eq!(topic["entities_by_type"], serde_json::json!([2, 2, 1]));
    assert!(sandbox.cat("out", "void").contains("topic:t1> <http://rdfs.org/ns/void#entities> \"5\""));

    let lines = sandbox.cat("out", "topic-instances");
    let entities = BTreeSet::from_iter(lines.lines().map(|line| line.split('\t').next().unwrap()));
    let labels = entities.iter().zip("mills mills mills mills ponds ponds ponds ponds".split(' '));
    sandbox.write("gold.tsv", String::from_iter(labels.map(|(entity, label)| format!("{entity}\t{label}\n"))));
    let scores = sandbox.attempt("evaluate out topic-instances --gold gold.tsv").succeeded().stdout;
    assert!(scores.ends_with("correct pairs\t9\nfound pairs\t13\ngold pairs\t12\n"), "{scores}");
    sandbox.write("pairs.tsv", "urn:a:1\turn:a:2\n");
    assert!(sandbox.attempt("evaluate out topic-instances --gold pairs.tsv").stderr.contains("entities with labels"));
}

#[test]
fn labels_are_in_one_language_and_schema_terms_make_no_topic() {
    let sandbox = Sandbox::new();
    let text = r#"d:a a v:WaterMill ; v:by d:b . d:b a v:Pond ; v:by d:c . d:c a v:Weir .
        v:WaterMill rdfs:label "Wassermühle"@de . v:Pond rdfs:label "mill_pond", "Teich"@de-AT .
        v:Weir rdfs:label "dam", "weir"@en, "Wehr"@de .
        v:p a owl:SymmetricProperty, v:Term ; v:by v:q . v:q a rdf:Property ; v:by v:r . v:r a v:Term ; rdfs:range v:Pond ."#;
    sandbox.write("a.ttl", trig(text));
    for (settings, label) in
        [("", "mill pond, water mill, weir"), ("--set topics.language=de", "Teich, Wassermühle, Wehr")]
    {
        sandbox.run(&format!("a.ttl --out out --only topics {settings}"));
        assert_eq!(Vec::from_iter(sandbox.json("out", "topics").iter().map(|topic| &topic["label"])), [label]);
    }
    assert!(sandbox.attempt("run a.ttl --out out --set topics.language=en_US").stderr.contains("language tag"));
}

#[test]
fn planted_topics_are_found_in_noise() {
    for (seed, patterns) in [(1, "mi"), (2, "mi"), (3, "motif")] {
        let (rng, sandbox, mut graph) = (&mut ChaCha8Rng::seed_from_u64(seed), Sandbox::new(), Graph::default());
        let planted: Vec<BTreeSet<String>> =
            (0..6).map(|topic| (0..3 + topic).map(|kind| format!("T{topic}K{kind}")).collect()).collect();
        for types in planted.iter().flat_map(|types| std::iter::repeat_n(types, 20)) {
            let (start, size) = (graph.types.len(), 25);
            graph.types.extend((0..size).map(|_| types.iter().choose(rng).unwrap().clone()));
            (0..2 * size).for_each(|_| graph.add(start + rng.random_range(0..size), start + rng.random_range(0..size)));
        }
        let nodes = graph.types.len();
        (0..nodes / 3).for_each(|_| graph.add(rng.random_range(0..nodes), rng.random_range(0..nodes)));
        graph.write(&sandbox);
        sandbox.run(&format!("a.ttl --out out --only topics --set topics.patterns={patterns}"));
        let found: Vec<BTreeSet<String>> =
            sandbox.json("out", "topics").iter().map(|topic| short_types(topic).into_iter().collect()).collect();
        let mean_best = |these: &[BTreeSet<String>], those: &[BTreeSet<String>]| {
            let f1 = |a: &BTreeSet<String>, b: &BTreeSet<String>| {
                2.0 * a.intersection(b).count() as f64 / (a.len() + b.len()) as f64
            };
            these.iter().map(|a| those.iter().map(|b| f1(a, b)).fold(0.0, f64::max)).sum::<f64>() / these.len() as f64
        };
        assert!(mean_best(&planted, &found).min(mean_best(&found, &planted)) >= 0.9, "{patterns}: {found:?}");
    }
}

#[test]
fn each_selection_gives_an_entity_its_type() {
    let sandbox = Sandbox::new();
    sandbox.write("schema.ttl", trig("v:Singer rdfs:subClassOf v:Artist . v:Actor rdfs:subClassOf v:Artist . v:Painter rdfs:subClassOf v:Artist ."));
    let others = (0..9).map(|n| format!("d:s{n} a v:Singer ; v:sang d:u . d:a{n} a v:Actor . d:b{n} a v:Actor . d:p{n} a v:Painter . d:z{n} a v:Song ."));
    let text =
        "d:x a v:Singer, v:Actor, v:Painter, v:Artist, owl:Thing ; v:sang d:z0, d:z1 . d:q a v:Actor ; v:sang d:u .";
    sandbox.write("a.ttl", trig(&(others.collect::<String>() + text)));
    // Of 49 entities 40 are artists, 20 actors, and 10 each singers and painters. So Actor is 1.65 near to the three
    // classes of x, Singer 1.59, and Artist 1.43.
    for (selection, expected) in [("mpd", "Singer"), ("msd", "Singer"), ("msc", "Actor")] {
        sandbox.run(&format!(
            "a.ttl --schema schema.ttl --out out --only patterns --set topics.type_selection={selection}"
        ));
        assert_eq!(short_types(&sandbox.json("out", "patterns")[0]), [expected, "Song", "Song"], "{selection}");
    }
}

#[test]
fn hubs_are_left_out_and_a_hopeless_run_is_refused() {
    let sandbox = graph(&["T"; 3001].join(" "), (1..3001).map(|leaf| [0, leaf]));
    let stderr = sandbox.run("a.ttl --out out --only hubs,topics");
    assert!(
        stderr.contains("1 hub past topics.max_degree") && stderr.contains("none: no 3 typed entities are joined"),
        "{stderr}"
    );
    assert_eq!(sandbox.rows("out", "hubs"), [["d:n0", "3000"]]);
    sandbox.run("a.ttl --out out --only patterns --set topics.max_degree=0");
    assert_eq!(sandbox.json("out", "patterns")[0]["matches"], 3000 * 2999 / 2);
    for (setting, message) in
        [("size=5", "lower topics.max_degree or topics.size"), ("max_matches=10000000", "would have to join 4,498,500")]
    {
        let outcome = sandbox
            .attempt(&format!("run a.ttl --out more --only topics --set topics.max_degree=0 --set topics.{setting}"));
        assert!(outcome.code == Some(1) && outcome.stderr.contains(message), "{}", outcome.stderr);
    }
    sandbox.write("a.ttl", "<a:s> <a:p> <a:o> .");
    assert!(sandbox.run("a.ttl --out out").contains("none: no IRI has an rdf:type"));
}
