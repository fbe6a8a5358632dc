//! What users have stored in format version 1 opens whole. The archives never change.

use crate::server::{Server, reply};
use crate::support::{Sandbox, jobs_run, repository};

fn unpacked(sandbox: Sandbox, archive: &str) -> Sandbox {
    let file = std::fs::File::open(repository().join("tests/formats").join(archive)).unwrap();
    tar::Archive::new(flate2::read::GzDecoder::new(file)).unpack(sandbox.path("")).unwrap();
    sandbox
}

#[test]
fn a_run_directory_of_version_1_opens() {
    let sandbox = unpacked(Sandbox::with_example(), "run-1.tar.gz");
    assert_eq!(sandbox.list("expected").len(), 28);
    for name in sandbox.list("expected") {
        assert_eq!(
            sandbox.cat("out", &name),
            std::fs::read_to_string(sandbox.path("expected").join(&name)).unwrap(),
            "{name}"
        );
    }
    sandbox.assert_explains(
        "http://register.example/id/alder http://directory.example/mills#m1",
        &["are the same", "W-17"],
    );
    // That release kept no scores, so nothing is said of candidates.
    let apart = "http://register.example/id/alder http://register.example/id/heath";
    let outcome = sandbox.attempt(&format!("explain out {apart}")).succeeded();
    assert!(outcome.stdout.ends_with("no link was found.\n") && outcome.stderr.contains("has kept no scores"));
    assert!(sandbox.attempt("cat out near-links").stderr.contains("has no near-links"));
    assert!(sandbox.attempt("cat out clean").stderr.contains("has no clean"));
    sandbox.assert_explains("http://register.example/id/alder a http://mills.example/ns#Mill", &["is inferred"]);
    assert!(sandbox.attempt("lookup out alder").succeeded().stdout.contains("<http://register.example/id/alder>"));
    sandbox.run("crawl --redirects redirects.txt --out next --previous out --set identity.pivot=stable");
    assert!(!sandbox.attempt("diff out next").succeeded().stdout.contains("pivot"));
}

/// That release read some files wrongly, so all that it made is superseded.
#[test]
fn the_datasets_of_version_1_stay_until_they_are_asked_for() {
    let sandbox = unpacked(Sandbox::with_example(), "run-1.tar.gz");
    let run = |more: &str| sandbox.run(&format!("crawl --redirects redirects.txt {more}"));
    let stored = || ["ranks", "quads", "links"].map(|name| sandbox.cat("out", name));
    let before = stored();
    assert!(jobs_run(&run("--out next --previous out --only ranks")).contains(&"ingest"));
    assert_eq!(sandbox.cat("next", "ranks"), before[0]);

    let stderr = run("--out out --only ranks");
    assert!(jobs_run(&stderr).contains(&"ingest") && !stderr.contains("made from other input"), "{stderr}");
    assert_eq!(stored(), before);
    assert!(run("--out out --only ranks").contains("Nothing to do"));

    let stderr = run("--out out");
    assert!(stderr.contains("77 statements from 7 files") && !jobs_run(&stderr).contains(&"rank-finish"), "{stderr}");
    run("--out fresh");
    sandbox.assert_same_with_lines_in(&["links", "clean", "left-out", "report"], "out", "fresh");
}

/// It had run with other settings before, and was killed in the rounds of `identity`.
#[test]
fn an_unfinished_run_of_version_1_resumes() {
    let sandbox = unpacked(Sandbox::with_example(), "unfinished-run-1.tar.gz");
    let arguments = "crawl --redirects redirects.txt --set rank.iterations=3 --set identity.pivot=lexical";
    let stderr = sandbox.run(&format!("{arguments} --out out --engine pipe --set rounds=always"));
    assert!(stderr.starts_with("resuming"), "{stderr}");
    sandbox.run(&format!("{arguments} --out fresh"));
    sandbox.assert_same_with_lines_in(&["ranks", "closure", "identities", "links", "topics"], "out", "fresh");
}

#[test]
fn a_crawl_of_version_1_opens() {
    let sandbox = unpacked(Sandbox::new(), "crawl-1.tar.gz");
    let expected = std::fs::read_to_string(sandbox.path("expected")).unwrap();
    sandbox.run("crawl --out out --only quads");
    assert_eq!(sandbox.cat("out", "quads"), expected);

    // The documents must now come from the state alone.
    std::fs::remove_dir_all(sandbox.path("crawl/quads")).unwrap();
    let server = Server::new(|request, stream| {
        reply(stream, if request.header("if-none-match") == "\"1\"" { "304" } else { "404" }, "")
    });
    server.crawl(&sandbox, "seeds").succeeded();
    sandbox.run("crawl --out again --only quads");
    assert_eq!(sandbox.cat("again", "quads"), expected);
}
