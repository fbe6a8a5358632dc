//! Finding and opening users' files.

use crate::support::{Outcome, Sandbox, bzip2, gzip};

fn objects(quads: &str) -> Vec<&str> {
    quads.lines().map(|line| line.split('"').nth(1).unwrap()).collect()
}

fn statement(object: &str) -> String {
    format!("<a:s> <a:p> \"{object}\" .\n")
}

#[test]
fn compression_and_syntax_are_known_by_content_on_both_engines() {
    let sandbox = Sandbox::new();
    let utf16 = |text: String| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let xml = "<?xml version='1.0' encoding='UTF-16'?><r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:a='a:'>\
               <r:Description r:about='a:s' a:p='g'/></r:RDF>";
    sandbox.write("in/members.nt", [gzip(statement("a")), gzip(statement("b"))].concat());
    sandbox.write("in/streams.nt.gz", [bzip2(&statement("c")), bzip2(&statement("d"))].concat());
    sandbox.write("in/deep/er/turtle", zstd::encode_all(&b"@prefix a: <a:> . a:s a:p 'e' ."[..], 1).unwrap());
    sandbox.write("in/_wide.nq", gzip(utf16(statement("f").replace('\n', "\r\n"))));
    sandbox.write("in/x.owl", utf16(xml.to_owned()));
    sandbox.write("in/x.json", r#"{"@id": "a:s", "a:p": "h"}"#);
    for not_rdf in ["README.md", "SHA256SUMS", ".hidden.nt", "empty"] {
        sandbox.write(&format!("in/{not_rdf}"), if not_rdf == "empty" { "" } else { "Not a statement." });
    }
    std::os::unix::fs::symlink("..", sandbox.path("in/deep/loop")).unwrap();
    for engine in ["local", "pipe"] {
        let stderr = sandbox.run(&format!("in --out in/{engine} --engine {engine} --strict"));
        let quads = sandbox.cat(&format!("in/{engine}"), "quads");
        assert_eq!(objects(&quads), ["a", "b", "c", "d", "e", "f", "g", "h"]);
        assert!(quads.contains("\"e\" <file:///deep/er/turtle> ."));
        for named in [
            "README.md: it is not RDF",
            "SHA256SUMS",
            ".hidden.nt: it is hidden",
            "empty: it is empty",
            "2 × file in UTF-16",
        ] {
            assert!(stderr.contains(named), "{named} is not in {stderr}");
        }
    }
}

#[test]
fn globs_and_stdin_are_read() {
    let sandbox = Sandbox::new();
    for name in ["a1", "a2", "b1", "odd[1]"] {
        sandbox.write(&format!("in/{name}.nt"), statement(name));
    }
    Outcome::of(&mut sandbox.command("run in/a*.nt - in/odd[1].nt in/a1.nt --out out"), &gzip(statement("piped")))
        .succeeded();
    let quads = sandbox.cat("out", "quads");
    assert_eq!(objects(&quads), ["a1", "a2", "odd[1]", "piped"]);
    assert!(quads.contains("<file:///a1.nt>") && quads.contains("<file:///stdin>"));
    Outcome::of(&mut sandbox.command("run - --out out"), statement("other").as_bytes()).succeeded();
    assert_eq!(objects(&sandbox.cat("out", "quads")), ["other"]);
}

#[test]
fn files_of_one_name_keep_their_blank_nodes_apart_in_any_order() {
    let sandbox = Sandbox::new();
    sandbox.write("a/data.nt", "_:b <a:p> \"1\" .\n");
    sandbox.write("b/data.nt", "_:b <a:p> \"2\" .\n");
    sandbox.run("a b --out one");
    sandbox.run("./b/data.nt a --out two");
    sandbox.assert_same_with_lines_in(&["quads"], "one", "two");
    let quads = sandbox.cat("one", "quads");
    let subjects: Vec<_> = quads.lines().map(|line| line.split(' ').next()).collect();
    assert_ne!(subjects[0], subjects[1]);
}

#[test]
fn positions_are_right_in_a_file_that_threads_share() {
    let sandbox = Sandbox::new();
    let lines = (1..=60_000).map(|n| if n % 9973 == 0 { "broken\r\n".to_owned() } else { statement(&n.to_string()) });
    let text: String = lines.collect();
    sandbox.write("plain/a.nt", &text);
    sandbox.write("packed/a.nt", gzip(&text));
    for (number, way) in ["plain --threads 4", "packed --threads 4", "plain --engine pipe"].iter().enumerate() {
        sandbox.run(&format!("{way} --out out{number} --only quads"));
        let rejects = sandbox.cat(&format!("out{number}"), "rejects");
        let mut positions: Vec<_> = rejects
            .lines()
            .map(|line| line.parse::<serde_json::Value>().unwrap()["position"].as_u64().unwrap())
            .collect();
        positions.sort();
        assert_eq!(positions, [1, 2, 3, 4, 5, 6].map(|n| n * 9973));
        assert!(sandbox.attempt(&format!("run {way} --out strict --strict")).stderr.contains("a.nt, line 9973: "));
    }
}

#[test]
fn a_truncated_archive_is_read_as_far_as_it_goes_if_allowed() {
    let sandbox = Sandbox::new();
    let archive = gzip((0..20_000).map(|n| statement(&n.to_string())).collect::<String>());
    for name in ["a.nt.gz", "a.ttl.gz"] {
        sandbox.write(name, &archive[..archive.len() / 2]);
        for engine in ["local", "pipe"] {
            sandbox.run(&format!("{name} --out {engine} --engine {engine} --set ingest.allow_truncated=true"));
        }
        sandbox.assert_same_with_lines_in(&["quads"], "local", "pipe");
        let read = sandbox.cat("local", "quads").lines().count();
        assert!(read > 8000, "{read}");
        assert!(
            sandbox
                .cat("local", "rejects")
                .contains(&format!("\"position\":{},\"reason\":\"the archive is truncated", read + 1))
        );
    }
}

#[test]
fn an_overlong_line_is_one_reject() {
    let sandbox = Sandbox::new();
    sandbox.write("a.nt", [statement("a"), statement(&"x".repeat(3 << 20)), statement("b")].concat());
    sandbox.run("a.nt --out short --set ingest.max_statement=1M");
    assert_eq!(objects(&sandbox.cat("short", "quads")), ["a", "b"]);
    assert!(sandbox.cat("short", "rejects").contains("\"position\":2,\"reason\":\"the statement is longer than"));
    sandbox.run("a.nt --out long --memory 1M");
    assert_eq!(sandbox.cat("long", "triple-ranks").lines().count(), 3);
}
