//! Running again does what is left or affected, and nothing else.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::random::Crawl;
use crate::support::{DATASETS, INTERNAL_DATASETS, Sandbox, jobs_run};

#[test]
fn a_change_redoes_what_it_affects() {
    let sandbox = Sandbox::with_lines_in_every_dataset();
    let jobs = |more: &str| jobs_run(&sandbox.run(&format!("crawl --out out --set parallel_jobs=1 {more}"))).join(" ");
    jobs("");
    assert_eq!(jobs("--engine pipe --reducers 3 --memory 1M --set rounds=always"), "");
    let stages = |more: &str| {
        let jobs = jobs(more);
        let mut stages: Vec<_> =
            jobs.split(' ').filter(|&job| job != "copy").map(|job| job.split('-').next().unwrap()).collect();
        stages.dedup();
        stages.join(" ")
    };
    // `clean` borrows jobs of other stages.
    let clean = "clean consolidate clean schema repair clean";
    assert_eq!(stages("--set rank.damping=0.5"), format!("ingest rank schema reason repair {clean} report"));
    let changed = "--set rank.damping=0.5 --set concur.max_class=5";
    assert_eq!(stages(changed), "concur");
    let changed = &format!("{changed} --set identity.pivot=lexical");
    let redone = stages(changed);
    assert!(redone.contains("disambiguate consolidate link") && !redone.contains("concepts"), "{redone}");
    let copies = ["copy"; DATASETS.len() + INTERNAL_DATASETS.len()].join(" ");
    assert_eq!(jobs(&format!("{changed} --set output.compression=zstd")), copies);
    sandbox.run(&format!("crawl --out fresh {changed}"));
    sandbox.assert_same_results("out", "fresh");
}

#[test]
fn results_of_other_input_do_not_stay() {
    let sandbox = Sandbox::new();
    sandbox.write("a.nq", "<a:s> <a:p> <a:o> <a:1> .\nbroken\n");
    sandbox.run("a.nq --out out");
    let modified = sandbox.path("a.nq").metadata().unwrap().modified().unwrap();
    sandbox.write("a.nq", "<a:s> <a:p> <a:o> <a:2> .\n# fine\n");
    std::fs::File::open(sandbox.path("a.nq")).unwrap().set_modified(modified).unwrap();
    assert!(sandbox.run("a.nq --out out --only ranks").contains("made from other input or settings"));
    assert_eq!(sandbox.list("out"), [".lock", "manifest.json", "ranks"]);
    assert!(sandbox.cat("out", "ranks").starts_with("<a:2>"));
}

/// Kills a run once it has reported `jobs` jobs, and gives the jobs that its manifest has.
fn kill_after(sandbox: &Sandbox, arguments: &str, jobs: usize) -> usize {
    let mut child = sandbox.command(&format!("run {arguments}")).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stderr.as_mut().unwrap()).lines().take(jobs).for_each(drop);
    child.kill().unwrap();
    child.wait().unwrap();
    sandbox.job_names("out").len()
}

#[test]
fn a_killed_run_goes_on_at_the_first_unfinished_job() {
    let sandbox = Sandbox::new();
    Crawl::new(1, 3000).write(&sandbox, 0);
    let arguments =
        "crawl --redirects redirects.txt --set rounds=always --set rank.iterations=8 --set link.max_rounds=1";
    let all = jobs_run(&sandbox.run(&format!("{arguments} --out whole"))).len();
    let sorted_jobs = |out: &str| {
        let mut jobs = sandbox.job_names(out);
        jobs.sort();
        jobs
    };
    let arguments = format!("{arguments} --out out");
    let mut interrupted = 0;
    for jobs in (1..all).step_by(all / 5) {
        let _ = std::fs::remove_dir_all(sandbox.path("out"));
        let done = kill_after(&sandbox, &arguments, jobs);
        for dataset in DATASETS.into_iter().filter(|dataset| sandbox.path("out").join(dataset).exists()) {
            assert!(sandbox.path("out").join(dataset).join("_SUCCESS").exists());
        }
        interrupted += usize::from(done < all);
        let (before, stderr) = (sandbox.job_names("out"), sandbox.run(&arguments));
        assert_eq!(sorted_jobs("out"), sorted_jobs("whole"));
        assert_eq!(jobs_run(&stderr).len(), all - done, "after {before:?}:\n{stderr}");
        sandbox.assert_same_with_lines_in(&["ranks", "identities", "consolidated"], "whole", "out");
        assert!(!sandbox.path("out/_work").exists());
    }
    assert!(interrupted > 3);
}

#[test]
fn a_killed_run_survives_other_settings_and_lost_intermediates() {
    let sandbox = Sandbox::new();
    Crawl::new(2, 3000).write(&sandbox, 0);
    sandbox.run("crawl --out whole");
    for (loses_work, way) in [(false, ""), (false, "--set rounds=always --engine pipe"), (true, "--set rounds=always")]
    {
        let _ = std::fs::remove_dir_all(sandbox.path("out"));
        kill_after(&sandbox, "crawl --out out --set rounds=always --only ranks", 9);
        if loses_work {
            std::fs::remove_dir_all(sandbox.path("out/_work")).unwrap();
        }
        sandbox.run(&format!("crawl --out out {way}"));
        sandbox.assert_same_with_lines_in(&["ranks", "identities", "consolidated"], "whole", "out");
    }
}

#[test]
fn the_rounds_that_are_past_leave_nothing_on_the_disk() {
    let sandbox = Sandbox::new();
    Crawl::new(3, 3000).write(&sandbox, 0);
    let settings = "--set rounds=always --set rank.iterations=10000 --set rank.tolerance=0";
    kill_after(&sandbox, &format!("crawl --out out --only ranks {settings}"), 20);
    let rounds = sandbox.list("out/_work").into_iter().filter(|dir| dir.starts_with("rank-iterate"));
    let has_graph = Vec::from_iter(rounds.map(|dir| sandbox.path(&format!("out/_work/{dir}/graph")).exists()));
    assert!(has_graph.len() > 10 && (1..=2).contains(&has_graph.iter().filter(|&&has| has).count()), "{has_graph:?}");
}

#[test]
fn another_engine_makes_the_binary_intermediates_again() {
    let sandbox = Sandbox::new();
    Crawl::new(4, 3000).write(&sandbox, 0);
    let arguments = "crawl --only ranks --set rank.tolerance=0";
    kill_after(&sandbox, &format!("{arguments} --out out --set rounds=always --set rank.iterations=10000"), 9);
    assert_eq!(sandbox.manifest("out")["datasets"]["quads"]["is_binary"], true);
    assert!(jobs_run(&sandbox.run(&format!("{arguments} --out out --engine pipe"))).contains(&"ingest"));
    sandbox.run(&format!("{arguments} --out whole"));
    assert_eq!(sandbox.cat("out", "ranks"), sandbox.cat("whole", "ranks"));
}

#[test]
fn a_run_killed_in_the_rounds_of_reasoning_goes_on_from_there() {
    let sandbox = Sandbox::new();
    let path = (0..100).map(|n| format!("<http://d/{n}> <http://v/#p> <http://d/{}> <http://d/> .\n", n + 1));
    let axiom = "<http://v/#p> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> \
                 <http://www.w3.org/2002/07/owl#TransitiveProperty> <http://v/> .\n";
    sandbox.write("a.nq", String::from_iter(path) + axiom);
    let arguments = "a.nq --only closure --set rounds=always --set rank.iterations=2 --set parallel_jobs=1";
    let stderr = sandbox.run(&format!("{arguments} --out whole"));
    let all = jobs_run(&stderr);
    let third_round = all.iter().position(|job| job.starts_with("reason") && job.ends_with("round 3")).unwrap();
    let done = kill_after(&sandbox, &format!("{arguments} --out out"), third_round + 1);
    assert_eq!(jobs_run(&sandbox.run(&format!("{arguments} --out out"))), all[done..]);
}
