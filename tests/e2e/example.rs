//! The example crawl does what `examples/README.md` says of it.

use crate::support::{BASELINE, DATASETS, INTERNAL_DATASETS, SAME_AS, Sandbox};

#[test]
fn the_example_is_ranked_merged_and_rewritten() {
    let sandbox = Sandbox::with_example();
    let stderr = sandbox.run("crawl --redirects redirects.txt --out out");
    for finding in [
        "from 7 files, 1 rejected",
        "5 × relative IRI",
        "11 sources",
        "2 equivalences and 1 subsumption",
        "7 identifiers in 2 sets",
        "1 void value",
        "1 link in",
        "1 set split into 2 parts",
        "2 violations",
        "refused: 1 on terms of others",
    ] {
        assert!(stderr.contains(finding), "{finding} is not in {stderr}");
    }
    let ranks = sandbox.cat("out", "ranks");
    let mut by_rank: Vec<_> =
        ranks.lines().map(|line| line.split_once('\t').unwrap()).map(|(source, rank)| (rank, source)).collect();
    by_rank.sort();
    assert_eq!([by_rank[10].1, by_rank[9].1], ["<https://places.example/terms/2024.ttl>", "<http://mills.example/ns>"]);
    assert_eq!(
        sandbox.cat("out", "same-as"),
        format!(
            "<http://register.example/id/alder> {SAME_AS} <http://atlas.example/sheet/12#alder> .\n\
             <http://register.example/id/alder> {SAME_AS} <http://directory.example/mills#m1> .\n\
             <http://register.example/id/alder> {SAME_AS} <http://museum.example/collection#item-7> .\n\
             <http://register.example/id/heath> {SAME_AS} <http://blog.example/trips#heath> .\n"
        )
    );
    let consolidated = sandbox.cat("out", "consolidated");
    let wheels: Vec<_> =
        consolidated.lines().filter(|line| line.starts_with("_:wheel")).map(|line| line.split(' ').next()).collect();
    assert!(wheels.len() == 2 && wheels[0] != wheels[1]);
    assert!(!consolidated.contains("sameAs") && !consolidated.contains("item-7"));
    assert!(
        sandbox
            .cat("out", "rejects")
            .starts_with(r#"{"file":"registers.nq","position":25,"reason":"a literal is not closed""#)
    );
}

#[test]
fn only_what_was_asked_for_stays_and_rejects() {
    let sandbox = Sandbox::with_example();
    sandbox.run("crawl --out some --only ranks,same-as");
    assert_eq!(sandbox.list("some"), [".lock", "manifest.json", "ranks", "rejects", "same-as"]);
    assert_eq!(sandbox.list("some/ranks"), ["_SUCCESS", "part-00000.gz"]);
    sandbox.run("crawl/blog.rdf --out clean --only ranks");
    assert_eq!(sandbox.list("clean"), [".lock", "manifest.json", "ranks"]);
    sandbox.run("crawl --out all");
    assert_eq!(sandbox.list("all").len(), 3 + DATASETS.len() + INTERNAL_DATASETS.len());
}

#[test]
fn settings_come_from_a_file_and_from_flags() {
    let sandbox = Sandbox::with_example();
    sandbox.run(&format!("crawl --out a {BASELINE}"));
    sandbox.write(
        "conf.toml",
        "\u{feff}[identity]\r\nrules = [\"same-as\"]\r\nfilter = \"none\"\r\npivot = \"lexical\"\r\n",
    );
    sandbox.run("crawl --out b --conf conf.toml --set disambiguate.enabled=false --set identity.pivot=sources");
    sandbox.assert_same_with_lines_in(&["identities", "consolidated"], "a", "b");
}

#[test]
fn plan_names_the_jobs_of_the_run_and_writes_nothing() {
    let sandbox = Sandbox::with_example();
    let before = sandbox.snapshot();
    let plan = |more: &str| {
        sandbox.attempt(&format!("plan crawl --redirects redirects.txt --out out {more}")).succeeded().stdout
    };
    let planned: Vec<String> = plan("")
        .lines()
        .filter_map(|line| line.strip_prefix("quadmill-map "))
        .map(|rest| rest.split(' ').next().unwrap().into())
        .collect();
    assert!(plan("--set rounds=always").contains("| LC_ALL=C sort | quadmill-combine rank-iterate"));
    assert_eq!(sandbox.snapshot(), before);
    sandbox.run("crawl --redirects redirects.txt --out out --set parallel_jobs=1");
    // A plan also has the jobs that run only if the crawl gives them work, such as those for keys.
    let (jobs, mut rest) = (sandbox.job_names("out"), planned.iter());
    assert!(jobs.iter().filter(|job| *job != "copy").all(|job| rest.any(|next| next == job)), "{jobs:?} {planned:?}");
    assert!(plan("").contains("Nothing to do"));
}
