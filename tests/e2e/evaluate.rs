//! `quadmill evaluate`

use crate::support::{SAME_AS, Sandbox, bzip2, gzip, trig};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let links = [("a,1", "b"), ("b", "c"), ("c", "x"), ("y", "z")];
    sandbox.write("a.nt", links.map(|(a, b)| format!("<http://m/{a}> {SAME_AS} <http://m/{b}> .\n")).concat());
    sandbox.run("a.nt --out out --only identities");
    sandbox
}

fn figures(sandbox: &Sandbox, gold: impl AsRef<[u8]>, flags: &str) -> String {
    sandbox.write("gold", gold);
    let report = sandbox.attempt(&format!("evaluate out identities --gold gold {flags}")).succeeded().stdout;
    report.lines().map(|line| line.split_once('\t').unwrap().1).collect::<Vec<_>>().join(" ")
}

#[test]
fn labels_count_the_labelled_and_pairs_count_all() {
    let sandbox = sandbox();
    for labels in [
        "<http://m/a,1>\tOld Mill\n<http://m/b>\tOld Mill\n<http://m/c>\tBarn: west\n<http://m/d>\tBarn: west\n",
        "\u{feff}term,label\r\n\"http://m/a,1\",\"Mill, old\"\r\nhttp://m/b,\"Mill, old\"\r\n,\r\nhttp://m/c,7\r\nhttp://m/d,7",
        "Ada's mill\t\thttp://m/a,1\nAda\u{2019}s\u{a0}mill\t\thttp://m/b\n\u{e9}\t\thttp://m/c\ne\u{301}\t\thttp://m/d",
        "# by eye\nhttp://m/a,1;1\nhttp://m/b;1\n\nhttp://m/c;2\nhttp://m/d;2\n",
        "<http://m/a,1> Old Mill\n<http://m/b> Old Mill\n<http://m/c> Barn\n<http://m/d> Barn\n",
    ] {
        assert_eq!(figures(&sandbox, labels, ""), "0.3333 0.5000 0.4000 1 3 2", "{labels}");
    }
    let triples = format!("<http://m/a,1> {SAME_AS} <http://m/b> .\n<http://m/d> {SAME_AS} <http://m/b> .\n");
    for pairs in [
        "http://m/a,1 http://m/b\nhttp://m/d http://m/b\n",
        "<http://m/b>\t<http://m/a,1>\n<http://m/b>\t<http://m/d>",
        &triples,
    ] {
        assert_eq!(figures(&sandbox, gzip(pairs), ""), "0.1429 0.3333 0.2000 1 7 3", "{pairs}");
        assert_eq!(figures(&sandbox, pairs, "--partial"), "0.2000 0.3333 0.2500 1 5 3", "{pairs}");
    }
}

#[test]
fn a_bad_gold_file_is_refused_with_its_line() {
    let sandbox = sandbox();
    for (gold, message) in [
        (&b"# nothing\n"[..], "gold has no pair"),
        (b"<a:a>\t1\n<a:b>\n", "gold, line 2: a second term or a label must follow"),
        (b"<a:a>\t1\nmill\t1\n", "gold, line 2: \"mill\" is no IRI"),
        (b"<a:a>\t1\n<a:a>\t2\n", "gold, line 2: the term has another label"),
        (b"<a:a>\t<a:b>\n<a:a>\tc\n<a:a>\t<a:d>\n", "gold, line 2: \"c\" is no IRI, and most lines are pairs"),
        (b"<a:a>\tM\xfchle\n", "gold, line 1: it is not UTF-8"),
    ] {
        sandbox.write("gold", gold);
        let outcome = sandbox.attempt("evaluate out identities --gold gold");
        assert!(outcome.code == Some(1) && outcome.stderr.contains(message), "{}", outcome.stderr);
    }
    assert_eq!(sandbox.attempt("evaluate out ranks --gold gold").code, Some(2));
}

fn alignment(cells: &[(&str, &str, &str, f64)]) -> String {
    let cell = |(a, relation, b, measure): &(&str, &str, &str, f64)| {
        format!(
            "<map><Cell>\n<entity1 rdf:resource=\"http://{a}\"/>\n<entity2 rdf:resource=\"http://{b}\"/>\n\
             <relation>{relation}</relation><measure>{measure}</measure>\n</Cell></map>\n"
        )
    };
    format!(
        "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<rdf:RDF xmlns=\"http://knowledgeweb.semanticweb.org/heterogeneity/alignment\" \
         xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\">\n<Alignment>\n{}</Alignment>\n</rdf:RDF>\n",
        String::from_iter(cells.iter().map(cell))
    )
}

/// A run whose identities join these terms, which lack their `http://`.
fn merging(links: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.nt",
        String::from_iter(links.iter().map(|(a, b)| format!("<http://{a}> {SAME_AS} <http://{b}> .\n"))),
    );
    sandbox.run("a.nt --out out --only identities");
    sandbox
}

#[test]
fn every_format_of_gold_gives_the_same_figures() {
    let sandbox = merging(&[("a/1", "b/1"), ("a/2", "b/2")]);
    let sssom = "#curie_map:\n#  a: \"http://a/\"\n#  b: \"http://b/\"\nsubject_id\tpredicate_id\tobject_id\tpredicate_modifier\n";
    for gold in [
        "left,right,label\nhttp://a/1,http://b/1,1\nhttp://a/2,http://b/2,1\nhttp://a/1,http://b/2,0\n",
        &format!("{sssom}a:1\towl:sameAs\tb:1\na:2\tskos:exactMatch\tb:2\na:1\towl:sameAs\tb:2\tNot\na:3\tskos:closeMatch\tb:3"),
        &alignment(&[("a/1", "=", "b/1", 1.0), ("a/2", "=", "b/2", 0.5), ("a/3", "=", "b/3", 0.4), ("a/4", ">", "b/4", 1.0)]),
        &trig("<http://a/1> a v:Mill ;\n owl:sameAs <http://b/1> . <http://b/2> owl:sameAs <http://a/2> ."),
        &r#"[{"@id": "http://a/1", "SAME": {"@id": "http://b/1"}}, {"@id": "http://a/2", "SAME": {"@id": "http://b/2"}}]"#
            .replace("SAME", &SAME_AS[1..SAME_AS.len() - 1]),
    ] {
        assert_eq!(figures(&sandbox, gold, ""), "1.0000 1.0000 1.0000 2 2 2", "{gold}");
        assert_eq!(figures(&sandbox, bzip2(gold), ""), "1.0000 1.0000 1.0000 2 2 2", "{gold}");
    }
}

#[test]
fn of_labelled_pairs_only_those_that_are_listed_count() {
    let sandbox = merging(&[("a/1", "b/1"), ("a/2", "b/2"), ("a/3", "b/3"), ("a/9", "b/9")]);
    // Such labels are not always transitive.
    let rows = "a/1,b/1,1\na/2,b/2,0\na/3,b/3,?\na/4,b/4,1\na/5,b/4,1\na/4,a/5,0\n";
    let gold = rows.replace("a/", "http://a/").replace("b/", "http://b/");
    assert_eq!(figures(&sandbox, &gold, ""), "0.5000 0.3333 0.4000 1 2 3");
    sandbox.write("gold", gold + "http://b/2,http://a/2,1");
    let outcome = sandbox.attempt("evaluate out identities --gold gold");
    assert!(outcome.code == Some(1) && outcome.stderr.contains("gold, line 7: line 2 says the opposite"));
}

#[test]
fn an_open_pair_never_counts_and_a_refuted_one_always_does() {
    let sandbox = merging(&[("a/1", "b/1"), ("a/2", "b/2"), ("a/3", "b/3"), ("a/9", "b/9")]);
    let gold = alignment(&[("a/1", "=", "b/1", 1.0), ("a/2", "?", "b/2", 1.0), ("a/3", "%", "b/3", 1.0)]);
    assert_eq!(figures(&sandbox, &gold, ""), "0.3333 1.0000 0.5000 1 3 1");
    assert_eq!(figures(&sandbox, &gold, "--partial"), "0.5000 1.0000 0.6667 1 2 1");
    sandbox.write("gold", alignment(&[("a/1", "=", "b/1", 1.0), ("a/2", "=", "b/1", 1.0), ("a/1", "%", "a/2", 1.0)]));
    assert!(sandbox.attempt("evaluate out identities --gold gold").stderr.contains("line 15: other pairs make"));
}

#[test]
fn across_leaves_out_the_duplicates_within_one_source() {
    let sandbox = merging(&[("a/1", "b/1"), ("b/1", "b/2"), ("b/7", "b/8"), ("a/9", "b/9")]);
    let gold = "http://a/1 http://b/1\nhttp://b/2 http://a/1\nhttp://a/3 http://b/3\n";
    assert_eq!(figures(&sandbox, gold, ""), "0.6000 0.7500 0.6667 3 5 4");
    let note = sandbox.attempt("evaluate out identities --gold gold").stderr;
    assert!(note.contains("between http://a/ and http://b/; --across leaves out the 2 pairs"), "{note}");
    assert_eq!(figures(&sandbox, gold, "--across"), "0.6667 0.6667 0.6667 2 3 3");
    assert_eq!(figures(&sandbox, gold, "--across --partial"), "1.0000 0.6667 0.8000 2 2 3");
    sandbox.write("gold", format!("{gold}http://b/7 http://b/8"));
    assert_eq!(sandbox.attempt("evaluate out identities --gold gold --across").code, Some(1));
}
