//! `quadmill evaluate`

use crate::support::{SAME_AS, Sandbox, gzip};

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
