//! What is linked and what is not, and what can be done with the links.

use crate::support::{Sandbox, shorten, trig};

/// Three mills that both datasets name alike.
fn both(first: &str, second: &str) -> String {
    let mills = |prefix: &str| {
        ["Alder", "Heath", "Brook"].map(|name| format!("{prefix}:{name} v:name '{name}wood Mill' .")).concat()
    };
    trig(&format!("d: {{ {} {first} }} e: {{ {} {second} }}", mills("d"), mills("e").replace("v:name", "w:title")))
}

fn run(text: &str, settings: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.trig", text);
    sandbox.run(&format!("a.trig --out out {settings}"));
    sandbox
}

/// The links but those of the three mills.
fn links(sandbox: &Sandbox) -> String {
    let rows = sandbox.rows("out", "links").into_iter().filter(|row| row[0][2..] != row[1][2..]);
    rows.map(|row| row[..2].join(" ")).collect::<Vec<_>>().join(", ")
}

#[test]
fn values_link_in_any_dress_and_namesakes_do_not() {
    for (first, second, expected) in [
        ("d:a v:name 'Mühle am Großen Weiher'", "e:b w:title 'MUHLE AM GROSSEN WEIHER'", "d:a e:b"),
        ("d:a v:name 'Ravenscroft Tower'", "e:b w:title 'Ravesncroft Towre'", "d:a e:b"),
        ("d:a v:name '京都嵐山水車小屋'", "e:b w:title '嵐山水車小屋'", "d:a e:b"),
        (
            "d:a v:name 'Ada Miller' ; v:born '1901-05-03'^^xsd:date",
            "e:b w:title 'Ada Miller' ; w:born '3 May 1901' . e:c w:title 'Ada Miller' ; w:born '5 March 1901'",
            "d:a e:b",
        ),
        (
            "d:a v:name 'Newton' ; v:lat 52.1301",
            "e:b w:title 'Newton' ; w:lat 41.7 . e:c w:title 'Newton' ; w:lat 52.13",
            "d:a e:c",
        ),
        ("d:a v:name 'Ada Miller'", "e:b w:title 'Ada Miller' . e:c w:title 'Ada Miller'", ""),
        ("d:a v:name 'Ada Miller' . d:b v:name 'Ada Miller'", "", ""),
        ("d:a v:name 'Ada Miller' ; owl:differentFrom e:b", "e:b w:title 'Ada Miller'", ""),
        ("d:a v:name 'Ada Miller' ; a owl:Class", "e:b w:title 'Ada Miller' ; a owl:Class", ""),
        ("d:a v:name 'Ada Miller' ; owl:sameAs e:c", "e:b w:title 'Ada Miller' . e:c w:title 'A. M.'", ""),
    ] {
        assert_eq!(links(&run(&both(first, second), "--only links")), expected, "{first}");
    }
}

#[test]
fn a_set_that_was_split_is_not_linked_again() {
    let text = both(
        "d:a v:name 'Ada Miller' ; d:age 1 ; owl:sameAs e:b . d:age a owl:FunctionalProperty",
        "e:b w:title 'Ada Miller' ; d:age 2",
    );
    assert_eq!(links(&run(&text, "--only links")), "");
    assert_eq!(links(&run(&text, "--only links --set identity.rules=key")), "d:a e:b");
}

#[test]
fn neighbours_link_what_has_no_text_by_the_relations_that_correspond() {
    // The people of the first mills show that v:owner is w:has, and v:miller is w:run.
    let people = |name: &str, owner: &str, miller: &str, prefix: &str| {
        let of_mill = |n: usize| {
            let word = |salt: usize| {
                String::from_iter(
                    (0..7).map(|at| (b'a' + ((n * 7 + salt) * (at + 3) * (at + n + 1) % 23) as u8) as char),
                )
            };
            format!(
                "{prefix}:m{n} {name} 'm{}' ; {owner} {prefix}:o{n} ; {miller} {prefix}:r{n} . {prefix}:o{n} {name} 'o{}' . {prefix}:r{n} {name} 'r{}' .",
                word(1),
                word(2),
                word(3)
            )
        };
        (0..12).map(of_mill).collect::<String>()
    };
    let first =
        people("v:name", "v:owner", "v:miller", "d") + "d:Alder v:owner d:a ; v:miller d:b . d:a a v:P . d:b a v:P";
    let second = people("w:title", "w:has", "w:run", "e") + "e:Alder w:run e:x ; w:has e:y . e:x a w:P . e:y a w:P";
    let sandbox = run(&both(&first, &second), "");
    assert_eq!(links(&sandbox), "d:a e:y, d:b e:x");
    sandbox.assert_explains(
        "d:a e:y",
        &["are linked", "in round", "a neighbour", "d:Alder v:owner d:a", "e:Alder w:has e:y"],
    );

    let known = both("d:p v:wheel d:a ; owl:sameAs e:q . d:a a v:Wheel", "e:q w:wheel e:b . e:b a w:Wheel");
    assert_eq!(links(&run(&known, "--only links")), "d:a e:b");
}

#[test]
fn a_dataset_is_a_domain_a_host_a_graph_or_a_file() {
    let sandbox = Sandbox::new();
    let count = |graphs: [&str; 2], source: &str| {
        for (file, graph) in ["one", "two"].into_iter().zip(graphs) {
            sandbox.write(
                &format!("crawl/{file}.nq"),
                format!("<http://{file}.example/a> <a:name> \"Alderwood Mill\" {graph} .\n"),
            );
        }
        sandbox.run(&format!("crawl --out out --only links --set link.source={source}"));
        sandbox.rows("out", "links").len()
    };
    for (graphs, expected) in [
        (["<http://a.example/>", "<http://b.example/>"], [1, 1, 1, 1, 1]),
        (["<http://x.a.example/>", "<http://y.a.example/>"], [1, 0, 1, 1, 1]),
        (["<http://a.example/x>", "<http://a.example/y>"], [1, 0, 0, 1, 1]),
        (["<http://a.example/>", "<http://a.example/>"], [1, 0, 0, 0, 1]),
        (["", ""], [1, 1, 1, 1, 1]),
    ] {
        assert_eq!(
            ["auto", "domain", "host", "graph", "file"].map(|source| count(graphs, source)),
            expected,
            "{graphs:?}"
        );
    }
}

#[test]
fn links_can_be_applied_explained_measured_and_exported() {
    let text = both("d:Alder owl:sameAs d:alias", "");
    let sandbox = run(&text, "");
    assert_eq!(sandbox.rows("out", "same-as").len(), 1);
    sandbox.assert_explains(
        "d:alias e:Alder",
        &["are linked", "round 1", "a shared value", "Alderwood Mill", "<http://d.example/ns>", "w:title"],
    );
    assert_eq!(shorten(&sandbox.cat("out", "links --format nt")).lines().next(), Some("d:Alder owl:sameAs e:Alder ."));
    let table = sandbox.cat("out", "links --format sssom");
    assert!(
        table.starts_with("#curie_map:\n#  ns1: \"http://d.example/ns#\"\n#  ns2: \"http://e.example/ns#\"\n"),
        "{table}"
    );
    assert!(table.contains("\tconfidence\nns1:Alder\towl:sameAs\tns2:Alder\tsemapv:CompositeMatching\t0.9"), "{table}");
    assert_eq!(sandbox.attempt("cat out ranks --format sssom").code, Some(2));

    let pair = |a: &str, b: &str| format!("http://d.example/ns#{a}\thttp://e.example/ns#{b}\n");
    sandbox.write("gold", [pair("Alder", "Alder"), pair("alias", "Alder"), pair("Heath", "Other")].concat());
    let figures = |flag: &str| {
        let report = sandbox.attempt(&format!("evaluate out links --gold gold {flag}")).succeeded().stdout;
        report.lines().skip(3).map(|line| line.split_once('\t').unwrap().1).collect::<Vec<_>>().join(" ")
    };
    assert_eq!([figures(""), figures("--partial")], ["2 4 3", "2 3 3"]);

    let (links, identities) = (sandbox.cat("out", "links"), sandbox.cat("out", "identities"));
    sandbox.run("a.trig --out out --set link.apply=true");
    assert_eq!((sandbox.cat("out", "links"), sandbox.cat("out", "identities")), (links, identities));
    assert!(
        sandbox.rows("out", "same-as").len() == 4
            && !shorten(&sandbox.cat("out", "consolidated")).lines().any(|line| line.starts_with("e:"))
    );
    sandbox.run("a.trig --out out --only links --set link.min_score=1");
    assert_eq!(sandbox.cat("out", "links"), "");
}
