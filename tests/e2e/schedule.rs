//! Cycles of crawling and running.

use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use serde_json::Value;

use crate::server::{Server, reply, turtle, wait_until};
use crate::support::{Outcome, Sandbox, trig};

fn status(sandbox: &Sandbox) -> Value {
    std::fs::read_to_string(sandbox.path("etc/home/status.json")).map_or(Value::Null, |text| text.parse().unwrap())
}

#[test]
fn latest_stays_whole_over_a_changing_site_and_a_kill() {
    let day = Arc::new(AtomicU32::new(1));
    let today = day.clone();
    let server = Server::new(move |request, stream| match (request.url[17..].parse::<u32>(), today.load(SeqCst)) {
        (_, 0) => reply(stream, "500", ""),
        (Ok(page), day) if page < 3 + day => {
            turtle(
                stream,
                &format!(
                    "<#it> rdfs:seeAlso <{}> ; owl:sameAs <#twin> ; rdfs:label 'of day {}' .",
                    page + 1,
                    day * (page % 2)
                ),
            );
        }
        _ => reply(stream, "404", ""),
    });
    let sandbox = Sandbox::new();
    let conf = "[schedule]\ndir = 'home'\nseeds = 'http://a.example/0'\nkeep = 2\n[crawl]\nmax_depth = 9\nrequests_per_second = 50";
    sandbox.write("etc/nightly.toml", conf);
    let once = || server.command(&sandbox, "schedule --conf etc/nightly.toml --once");
    let documents = || sandbox.cat("etc/home/latest", "ranks").lines().count();
    Outcome::of(&mut once(), b"").succeeded();
    assert_eq!(documents(), 4);

    day.store(2, SeqCst);
    let mut child =
        once().args(["--set", "engine=pipe", "--set", "rounds=always"]).stderr(Stdio::null()).spawn().unwrap();
    wait_until(|| sandbox.path("etc/home/.next/quads").exists());
    assert!(Outcome::of(&mut once(), b"").stderr.contains("another schedule is using"));
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(documents(), 4);

    day.store(0, SeqCst);
    assert_eq!(Outcome::of(&mut once(), b"").code, Some(1));
    assert_eq!((documents(), status(&sandbox)["failures_in_a_row"].as_u64()), (4, Some(1)));

    day.store(3, SeqCst);
    Outcome::of(&mut once(), b"").succeeded();
    assert!(
        std::fs::read_to_string(sandbox.path("etc/home/latest/changes.txt"))
            .unwrap()
            .starts_with("Sources that have come: 2")
    );
    server.crawl(&sandbox, "http://a.example/0 --conf etc/nightly.toml").succeeded();
    sandbox.run("crawl --out fresh");
    sandbox.assert_same_with_lines_in(&["quads", "ranks"], "etc/home/latest", "fresh");

    assert!(Outcome::of(&mut once(), b"").succeeded().stderr.contains("Nothing has changed"));
    assert_eq!(sandbox.list("etc/home/snapshots").len(), 2);
    sandbox.assert_same_with_lines_in(&["quads", "ranks"], "etc/home/latest", "fresh");
}

#[test]
fn a_failed_cycle_is_tried_again_and_sigterm_ends_the_schedule() {
    let sandbox = Sandbox::new();
    let conf = "[schedule]\ndir = 'home'\ninputs = ['dumps']\nonly = ['ranks']\ncron = '0 3 1 1 *'\nretries = 99\nretry_after = 1";
    sandbox.write("etc/nightly.toml", conf);
    sandbox.write("etc/dumps/a.nq.part", "<a:s> <a:p> <a:o> .");
    assert_eq!(sandbox.attempt("schedule --conf etc/nightly.toml --once").code, Some(1));
    let mut child = sandbox.command("schedule --conf etc/nightly.toml").stderr(Stdio::null()).spawn().unwrap();
    wait_until(|| status(&sandbox)["failures_in_a_row"].as_u64() > Some(1));
    sandbox.write("etc/a.ttl", trig("d:a a v:B ."));
    std::fs::rename(sandbox.path("etc/a.ttl"), sandbox.path("etc/dumps/a.ttl")).unwrap();
    wait_until(|| status(&sandbox)["next_cycle"].as_str().is_some_and(|time| time.ends_with(":00Z")));
    assert_eq!(sandbox.cat("etc/home/latest", "ranks").lines().count(), 1);
    Command::new("sh").args(["-c", &format!("kill {}", child.id())]).status().unwrap();
    assert!(child.wait().unwrap().success() && status(&sandbox)["state"] == "stopped");
    assert!(
        std::fs::read_to_string(sandbox.path("etc/home/schedule.log"))
            .unwrap()
            .contains("has failed: there is no RDF file")
    );

    let every_second = "schedule --conf etc/nightly.toml --set schedule.cron=*\u{a0}*\u{a0}*\u{a0}*\u{a0}*\u{a0}*";
    let mut child = sandbox.command(every_second).stderr(Stdio::null()).spawn().unwrap();
    wait_until(|| sandbox.list("etc/home/snapshots").len() > 2);
    child.kill().and_then(|()| child.wait()).unwrap();
}
