//! Linked Data as it is published: pages, archives, remote contexts, wrong names and slips.

mod triple_terms;

use std::fs;
use std::io::{Cursor, Write};
use std::process::Command;

use crate::support::{Outcome, Sandbox, gzip, jobs_run, repository, trig};

/// Each folder of `tests/cases/input` has an input, and in `expected.txt` a command and what it must print.
#[test]
fn the_cases_give_their_results() {
    let cases =
        Vec::from_iter(fs::read_dir(repository().join("tests/cases/input")).unwrap().map(|it| it.unwrap().path()));
    assert_eq!(cases.len(), 31);
    for case in cases {
        let (text, sandbox) = (fs::read_to_string(case.join("expected.txt")).unwrap(), Sandbox::new());
        let (head, expected) = text.split_once("--- stdout\n").unwrap();
        let mut shell = Command::new("bash");
        shell.args(["-c", head.lines().find_map(|line| line.strip_prefix("command: ")).unwrap()]).current_dir(&case);
        let outcome = Outcome::of(shell.env("Q", env!("CARGO_BIN_EXE_quadmill")).env("OUT", sandbox.path("out")), b"");
        assert_eq!(outcome.stdout.trim_start(), expected, "{}: {}", case.display(), outcome.stderr);
    }
}

fn tar(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, content) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        builder.append_data(&mut header, name, &content[..]).unwrap();
    }
    builder.into_inner().unwrap()
}

fn zip(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = lzma_rust2::XzWriter::new(Vec::new(), lzma_rust2::XzOptions::with_preset(0)).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A WARC file of the URL, the head and the body of each response.
fn warc(responses: &[(&str, &str, &str)]) -> Vec<u8> {
    let record = |(url, head, body): &(&str, &str, &str)| {
        let block = format!("HTTP/1.1 {head}\r\n\r\n{body}");
        gzip(format!(
            "WARC/1.0\r\nWARC-Type: response\r\nWARC-Target-URI: {url}\r\nContent-Length: {}\r\n\r\n{block}\r\n\r\n",
            block.len()
        ))
    };
    responses.iter().flat_map(record).collect()
}

const CONTEXT: &str = r#"{"@context": {"name": "http://e.example/ns#name"}}"#;

/// A vocabulary that has authority only by its redirect.
fn moved_vocabulary() -> Vec<u8> {
    let page = "<html><p itemscope itemtype=http://v.example/ns#Mill itemid=#it><script type=application/ld+json>{oops}</script>";
    warc(&[
        ("http://v.example/ns", "303 See Other\r\nLocation: /ns.ttl", ""),
        (
            "http://v.example/ns.ttl",
            "200 OK\r\nContent-Type: text/turtle",
            &trig("v:Mill rdfs:subClassOf w:Building ."),
        ),
        ("http://d.example/page", "200 OK\r\nContent-Type: text/html", page),
        ("http://d.example/logo", "200 OK\r\nContent-Type: image/png", "PNG"),
    ])
}

/// Writes input of every kind into `in`, some of it long enough to be shared among threads, and gives the arguments.
pub fn write_every_kind(sandbox: &Sandbox) -> &'static str {
    let line = |n| format!("{{\"@context\": \"http://c.example/\", \"@id\": \"_:b\", \"name\": \"{n}\"}}\n");
    let long = |n| format!("e:m{n} e:wheel [ e:note '{}' ] .\n", "x".repeat(500));
    let small = Vec::from_iter((0..300).map(|n| (format!("{}/{n}.ttl", "d".repeat(120)), trig(&long(n)).into_bytes())));
    let hdt = fs::read(repository().join("lib/rdf/src/read/tests/data/mills.hdt")).unwrap();
    let inner = zip(&[("mills.hdt".to_owned(), hdt.clone()), ("web.warc.gz".to_owned(), moved_vocabulary())]);
    sandbox.write("in/long.ttl", trig(&String::from_iter((0..2000).map(long))) + "e:a e:p no:o, 1 .");
    sandbox.write("in/small.tar.xz", xz(&tar(&small)));
    sandbox.write("in/nested.tgz", gzip(tar(&[("inner.zip".to_owned(), inner)])));
    sandbox.write("in/plain.zip", zip(&small[..3]));
    sandbox.write("in/mills.hdt", hdt);
    sandbox.write("in/lines.jsonl", String::from_iter((0..50).map(line)));
    sandbox.write("context.json", CONTEXT);
    sandbox.write("moved.csv", "Redirects\n\nto;from\nhttp://a.example/new;http://a.example/old\n");
    "in --context http://c.example/=context.json --redirects moved.csv --only quads,rejects,schema"
}

#[test]
fn every_kind_gives_the_same_bytes_on_each_engine_and_with_any_threads() {
    let sandbox = Sandbox::new();
    let arguments = write_every_kind(&sandbox);
    let findings = |out: &str, more: &str| {
        let summary = sandbox.attempt(&format!("run {arguments} --out {out} --json {more}")).succeeded().stdout;
        summary.parse::<serde_json::Value>().unwrap()["findings"].clone()
    };
    let alone = findings("alone", "--threads 1");
    assert_eq!(sandbox.cat("alone", "quads").lines().count(), 4001 + 600 + 6 + 2 * 165 + 2 + 50);
    for (out, more) in [("shared", "--threads 5"), ("piped", "--engine pipe --set rounds=always")] {
        assert_eq!(findings(out, more), alone);
        for dataset in ["quads", "rejects", "schema"] {
            assert!(
                !sandbox.cat(out, dataset).is_empty() && sandbox.cat(out, dataset) == sandbox.cat("alone", dataset)
            );
        }
    }
}

#[test]
fn the_first_error_of_a_shared_file_is_the_one_that_stops_a_strict_run() {
    let sandbox = Sandbox::new();
    let statement =
        |n| if n % 9000 == 8999 { "<a:s> <a:p> ?x .\n".to_owned() } else { format!("<a:s> <a:p> '{n:060}' .\n") };
    sandbox.write("a.ttl", String::from_iter((0..40_000).map(statement)));
    for threads in [1, 2, 8] {
        let outcome = sandbox.attempt(&format!("run a.ttl --out out --strict --threads {threads}"));
        assert!(outcome.code == Some(1) && outcome.stderr.contains("a.ttl, line 9000: "), "{}", outcome.stderr);
    }
}

#[test]
fn the_redirects_of_a_web_archive_count_in_later_runs_too() {
    let sandbox = Sandbox::new();
    sandbox.write("in/web.warc.gz", moved_vocabulary());
    sandbox.write("in/a.nt", "<a:s> <a:p> <a:o> .\n");
    let stderr = sandbox.run("in --out out --only quads");
    assert!(stderr.contains("1 redirect and 3 other responses, of which 1 held no statement"), "{stderr}");
    assert_eq!(sandbox.json("out", "rejects")[0]["position"], "1 of http://d.example/page");
    assert!(!jobs_run(&sandbox.run("in --out out --only quads,schema")).contains(&"ingest"));
    sandbox.write("in/a.nt", "<a:s> <a:p> <a:other> .\n");
    assert!(sandbox.run("in --out next --previous out --only quads,schema").contains("1 file not read again"));
    Outcome::of(&mut sandbox.command("run - --out piped --only schema"), &moved_vocabulary()).succeeded();
    for out in ["out", "next", "piped"] {
        assert_eq!(sandbox.json(out, "schema")[0]["accepted"], true, "{out}");
    }
}

#[test]
fn a_context_comes_from_a_file_or_a_web_archive_and_a_change_to_it_is_noticed() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.jsonld", r#"{"@context": "http://c.example/?v=1", "@id": "a:s", "name": "x"}"#);
    sandbox.write("in/b.nt", "<a:t> <a:p> <a:o> .\n");
    let stderr = sandbox.run("in --out out --only quads -q");
    assert!(
        stderr.contains("warning: the JSON-LD that needs the context http://c.example/?v=1 is not read"),
        "{stderr}"
    );
    let predicate = |arguments: &str| {
        sandbox.run(&format!("in --only quads --out {arguments}"));
        sandbox.cat(arguments.split(' ').next().unwrap(), "quads").split(' ').nth(1).unwrap().to_owned()
    };
    sandbox.write("c.json", CONTEXT);
    assert_eq!(predicate("out --context http://c.example/?v=1=c.json"), "<http://e.example/ns#name>");
    sandbox.write("c.json", CONTEXT.replace("#name", "#label"));
    assert_eq!(predicate("next --previous out --context http://c.example/?v=1=c.json"), "<http://e.example/ns#label>");
    let redirect = ("http://c.example/?v=1", "302 Found\r\nLocation: /1", "");
    sandbox.write("c.warc.gz", warc(&[redirect, ("http://c.example/1", "200 OK", CONTEXT)]));
    assert_eq!(predicate("out --context c.warc.gz"), "<http://e.example/ns#name>");
    assert_eq!(predicate("out --context c.warc.gz --context http://c.example/1=c.json"), "<http://e.example/ns#label>");
    for (argument, code, message) in [
        ("c.json", 2, "URL=FILE"),
        ("http://c.example/", 2, "URL=FILE"),
        ("a:c=in/b.nt", 1, "in/b.nt: it is no JSON"),
        ("a:c=none", 1, "none"),
    ] {
        let outcome = sandbox.attempt(&format!("run in --out out --context {argument}"));
        assert!(outcome.code == Some(code) && outcome.stderr.contains(message), "{}", outcome.stderr);
    }
}

#[test]
fn content_decides_with_a_note_and_the_user_decides_over_it() {
    let sandbox = Sandbox::new();
    sandbox.write("a.nt", trig("e:a e:p 1 ."));
    let stderr = sandbox.run("a.nt --out out --only quads");
    assert!(stderr.contains("a.nt is read as Turtle, though its name says N-Triples"), "{stderr}");
    let stderr = sandbox.attempt("run a.nt --out out --syntax ntriples").stderr;
    assert!(stderr.contains("the input has no statement, only 9 rejects; a.nt, line 1: "), "{stderr}");
    sandbox.write("b.txt", "{\"a:p\": 1}");
    assert!(sandbox.run("b.txt --out out --only quads --syntax json-ld").contains("1 statement from"));
    assert_eq!(sandbox.attempt("run b.txt --out out --syntax owl").code, Some(2));
}

#[test]
fn what_costs_much_is_said_even_when_quiet() {
    let sandbox = Sandbox::new();
    let record = "<e:T xmlns:e='http://e.example/'/>\n";
    let broken = format!(
        "<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\n{}</oops>{}",
        record.repeat(50),
        record.repeat(150)
    );
    sandbox.write("in/a.zip", zip(&[("a.rdf".to_owned(), broken.into()), ("o.ofn".to_owned(), "Ontology()".into())]));
    sandbox.write("in/o.owl", "<Ontology ontologyIRI='a:o'/>");
    let stderr = sandbox.run("in --out out --only quads -q");
    for warning in [
        "in/a.zip/a.rdf: the last 75% of it is not read (line 52: ",
        "in/a.zip/o.ofn: it is OWL functional",
        "in/o.owl: it is OWL/XML",
    ] {
        assert!(stderr.contains(&format!("warning: {warning}")), "{stderr}");
    }
    assert_eq!(stderr.lines().count(), 3, "{stderr}");
    sandbox.write("v.jsonld", r#"{"@id": "a:C", "a:p": 1, "subClassOf": "a:D"}"#);
    let stderr = sandbox.run("in --schema v.jsonld --out out --only schema -q");
    assert!(stderr.contains("warning: --schema has 1 statement that its syntax leaves out"), "{stderr}");
}

#[test]
fn input_without_a_statement_is_an_error_that_says_where_and_why() {
    let sandbox = Sandbox::new();
    for (name, content, cause) in [
        ("a.html", b"<html>Hello".to_vec(), "a.html: it has no JSON-LD, microdata or RDFa"),
        ("a.jsonld", br#"{"name": "x"}"#.to_vec(), "a.jsonld: no JSON-LD context maps its keys, such as \"name\""),
        ("a.zip", zip(&[("notes".to_owned(), "Hello".into())]), "a.zip/notes: it is not RDF"),
        (
            "a.warc",
            warc(&[("http://a.example/", "404 No", "")]),
            "a.warc, http://a.example/: the server has sent no document",
        ),
        ("a.nt", b"# nothing\n".to_vec(), "a.nt: it has none"),
        (
            "a.ttl",
            "\n".repeat(8).into_bytes().into_iter().chain(b"no:a a 1 .\n".repeat(3)).collect(),
            "a.ttl, line 9: The prefix no:",
        ),
    ] {
        sandbox.write(name, content);
        for engine in ["local", "pipe"] {
            let outcome = sandbox.attempt(&format!("run {name} --out out --engine {engine}"));
            assert!(outcome.code == Some(1) && outcome.stderr.contains(cause), "{}", outcome.stderr);
            assert!(!sandbox.path("out").exists());
        }
    }
}
