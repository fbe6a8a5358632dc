//! Each mistake gives one clear line and the right exit code, and damages nothing.

use crate::support::{Sandbox, gzip};

#[track_caller]
fn assert_refused(sandbox: &Sandbox, arguments: &str, code: i32, message: &str) {
    let before = sandbox.snapshot();
    let outcome = sandbox.attempt(arguments);
    assert!(outcome.stderr.lines().count() == 1 && outcome.stderr.contains(message), "{arguments}: {}", outcome.stderr);
    assert_eq!((outcome.code, outcome.stdout.as_str()), (Some(code), ""), "{arguments}");
    assert!(sandbox.snapshot() == before, "{arguments} changed a file");
}

#[test]
fn bad_input_and_settings_leave_new_and_old_run_directories_alone() {
    let sandbox = Sandbox::with_example();
    let archive = gzip((0..5000).map(|n| format!("<a:s> <a:p> \"{n}\" .\n")).collect::<String>());
    let mut wrong_checksum = archive.clone();
    wrong_checksum[archive.len() - 6] ^= 1;
    sandbox.write("cut.nq.gz", &archive[..archive.len() / 2]);
    sandbox.write("cut.ttl.gz", &archive[..archive.len() / 2]);
    sandbox.write("flipped.nq.gz", &wrong_checksum);
    sandbox.write("flipped.rdf.gz", &wrong_checksum);
    sandbox.write("empty.nq", "");
    sandbox.write("junk.nq", "junk\n");
    sandbox.write("a.nq.7z", b"7z\xbc\xaf\x27\x1c");
    sandbox.write("prose/README", "Words.");
    sandbox.write("bad.toml", "[rank]\ndamping = \n");
    sandbox.write("typo.toml", "[rank]\nlevl = 'domain'\n");
    sandbox.write("links/ok.nt", "<a:s> <a:p> <a:o> .\n");
    std::os::unix::fs::symlink("nowhere", sandbox.path("links/broken.nt")).unwrap();
    sandbox.run("crawl --out old");
    for (arguments, code, message) in [
        ("missing.nq", 1, "cannot read missing.nq: No such file"),
        ("*.trig", 1, "no file matches *.trig"),
        ("links", 1, "cannot read links/broken.nt"),
        ("empty.nq", 1, "the input has no statement"),
        ("junk.nq", 1, "no statement, only 1 reject"),
        ("-", 1, "cannot read stdin: it is empty"),
        ("prose", 1, "there is no RDF file in prose"),
        ("prose/README", 1, "cannot read prose/README: it is not RDF"),
        ("a.nq.7z", 1, "a 7z archive"),
        ("crawl cut.nq.gz", 1, "cannot read cut.nq.gz: the archive is truncated (--set ingest.allow_truncated"),
        ("cut.ttl.gz", 1, "cannot read cut.ttl.gz: the archive is truncated"),
        ("flipped.nq.gz --set ingest.allow_truncated=true", 1, "cannot read flipped.nq.gz: the archive is damaged"),
        ("flipped.rdf.gz", 1, "cannot read flipped.rdf.gz: the archive is damaged"),
        ("crawl --strict", 1, "crawl/registers.nq, line 20: "),
        ("crawl --redirects junk.nq", 1, "junk.nq, line 1: a redirect is two absolute URLs"),
        ("crawl --redirects missing", 1, "cannot read missing"),
        ("crawl --set rank.dampin=0.5", 2, "unknown setting rank.dampin; did you mean rank.damping?"),
        ("crawl --set rank.damping=high", 2, "wrong value \"high\" for rank.damping: expected a number"),
        ("crawl --conf bad.toml", 2, "bad.toml: line 2: "),
        ("crawl --conf typo.toml", 2, "typo.toml: unknown setting rank.levl; did you mean rank.level?"),
        ("crawl --conf missing.toml", 2, "missing.toml: No such file"),
        ("crawl --only rank", 2, "unknown dataset \"rank\"; did you mean ranks?"),
    ] {
        for rest in ["--out new", "--out old", "--out old --engine pipe"] {
            assert_refused(&sandbox, &format!("run {arguments} {rest}"), code, message);
        }
    }
}

#[test]
fn what_is_not_ours_is_not_touched() {
    let sandbox = Sandbox::with_example();
    sandbox.write("photos/a.jpg", "x");
    sandbox.write("app/manifest.json", "{\"name\": \"an app\"}");
    sandbox.write("future/manifest.json", "{\"format\": \"quadmill-run\", \"format_version\": 99}");
    sandbox.run("crawl --out old");
    sandbox.write("old/notes.txt", "mine");
    sandbox.run("crawl --out old --set rank.damping=0.5");
    assert!(sandbox.path("old/notes.txt").exists());
    assert_refused(&sandbox, "run old/quads --out old", 1, "lies in the run directory");
    sandbox.write("old/ranks/notes.txt", "mine");
    for (out, message) in [
        ("photos", "photos is not empty and is not a run directory"),
        ("app", "app is not empty and is not a run directory"),
        ("future", "format version 99"),
        ("photos/a.jpg", "photos/a.jpg is not a directory"),
        ("old", "old/ranks/notes.txt was not written by quadmill"),
    ] {
        assert_refused(&sandbox, &format!("run crawl --out {out}"), 1, message);
    }
}

#[test]
fn two_runs_cannot_share_a_directory() {
    let sandbox = Sandbox::with_example();
    sandbox.run("crawl --out out --only ranks");
    let lock = std::fs::File::open(sandbox.path("out/.lock")).unwrap();
    lock.lock().unwrap();
    assert_refused(&sandbox, "run crawl --out out", 1, "another run is using out");
}

#[test]
fn cat_says_what_is_missing_or_damaged() {
    let sandbox = Sandbox::with_example();
    sandbox.run("crawl --out out --only ranks,same-as --set output.compression=none");
    assert_refused(&sandbox, "cat nowhere ranks", 1, "there is no run directory at nowhere");
    assert_refused(&sandbox, "cat out quads", 1, "out has no quads; run again with quads in --only");
    assert_refused(&sandbox, "cat out rnaks", 2, "did you mean ranks?");
    assert_refused(&sandbox, "cat out ranks --format nt", 2, "ranks holds no statements");
    sandbox.write("out/ranks/part-00000", "<a:s>\t1.0\n");
    assert_refused(&sandbox, "cat out ranks", 1, "out/ranks is damaged");
    sandbox.run("crawl --out out --only ranks");
    assert_eq!(sandbox.cat("out", "ranks").lines().count(), 11);
}

#[test]
fn a_file_name_cannot_steer_the_terminal() {
    let sandbox = Sandbox::with_example();
    sandbox.write("crawl/\x1b[2J.txt", "Words.");
    let stderr = sandbox.run("crawl --out out");
    assert!(stderr.contains("\\u{1b}[2J.txt") && !stderr.contains('\x1b'));
}
