//! What users have stored in format version 1 opens whole. The archives never change.

use crate::server::{Server, reply};
use crate::support::{Sandbox, repository};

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
    assert!(sandbox.attempt("lookup out alder").succeeded().stdout.contains("<http://register.example/id/alder>"));
    sandbox.run("crawl --redirects redirects.txt --out next --previous out --set identity.pivot=stable");
    assert!(!sandbox.attempt("diff out next").succeeded().stdout.contains("pivot"));
    sandbox.run("crawl --redirects redirects.txt --out out");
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
