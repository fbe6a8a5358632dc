//! Finding, fetching and checking the model of `embedding.model`.

use std::fs;
use std::io::Write;
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use quadmill_embedding::tiny;

use crate::server::{Request, Server, reply, wait_until, without_proxy};
use crate::support::{Outcome, Sandbox};

const COMMIT: &str = "0123456789abcdef0123456789abcdef01234567";
const RUN: &str = "run crawl --out out --only quads --set embedding.model=owner/tiny";
const WEIGHTS: &str = "model.safetensors";

/// The example crawl, and a model in `model`.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with_example();
    tiny::write(&sandbox.path("model"), &[]).unwrap();
    sandbox
}

/// Serves `model` as `owner/tiny`. `send` answers for the weights.
fn hub_with(sandbox: &Sandbox, send: impl Fn(&mut TcpStream, &[u8]) + Send + Sync + 'static) -> Server {
    let folder = sandbox.path("model");
    Server::new(move |request, stream| {
        let file = request.url.split_once("/owner/tiny/resolve/").and_then(|(_, rest)| rest.split_once('/'));
        match file.and_then(|(_, file)| fs::read(folder.join(file)).ok()) {
            Some(content) if request.url.ends_with(WEIGHTS) => send(stream, &content),
            Some(content) => reply(stream, &format!("200\nX-Repo-Commit: {COMMIT}"), content),
            None if request.url.contains("/private/") => reply(stream, "401", ""),
            None => reply(stream, "404", ""),
        }
    })
}

fn hub(sandbox: &Sandbox) -> Server {
    hub_with(sandbox, |stream, content| reply(stream, "200", content))
}

fn send_half(stream: &mut TcpStream, content: &[u8]) {
    let head = format!("HTTP/1.1 200 OK\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", content.len());
    stream.write_all(&[head.as_bytes(), &content[..content.len() / 2]].concat()).unwrap();
}

/// quadmill, with this hub and with the cache in `cache`.
fn command(sandbox: &Sandbox, hub: &Server, arguments: &str) -> Command {
    let mut command = without_proxy(sandbox, arguments);
    command.env("HF_ENDPOINT", format!("http://127.0.0.1:{}/", hub.port)).env("HF_HOME", sandbox.path("cache"));
    for name in ["HF_HUB_CACHE", "HF_HUB_OFFLINE", "HF_HUB_DOWNLOAD_TIMEOUT", "HF_TOKEN"] {
        command.env_remove(name);
    }
    command
}

fn attempt(sandbox: &Sandbox, hub: &Server, arguments: &str) -> Outcome {
    Outcome::of(&mut command(sandbox, hub, arguments), b"")
}

fn cached_weights() -> String {
    format!("cache/hub/models--owner--tiny/snapshots/{COMMIT}/{WEIGHTS}")
}

fn requests_for_weights(hub: &Server) -> Vec<Request> {
    hub.requests().into_iter().filter(|request| request.url.ends_with(WEIGHTS)).collect()
}

#[track_caller]
fn assert_fails(outcome: &Outcome, code: i32, message: &str) {
    assert!(outcome.code == Some(code) && outcome.stderr.contains(message), "{}", outcome.stderr);
}

#[test]
fn a_model_is_fetched_once_and_only_by_a_run_that_names_it() {
    let sandbox = sandbox();
    let hub = hub(&sandbox);
    attempt(&sandbox, &hub, "run crawl --out out --only quads").succeeded();
    attempt(&sandbox, &hub, &RUN.replace("run", "plan")).succeeded();
    assert_fails(
        &Outcome::of(command(&sandbox, &hub, RUN).env("HF_HUB_OFFLINE", "1"), b""),
        1,
        "HF_HUB_OFFLINE is set",
    );
    assert!(hub.requests().is_empty() && !sandbox.path("cache").exists());

    assert!(attempt(&sandbox, &hub, RUN).succeeded().stderr.contains("fetching model.safetensors of owner/tiny"));
    assert_eq!(requests_for_weights(&hub)[0].url, format!("/owner/tiny/resolve/{COMMIT}/{WEIGHTS}"));
    let requests = hub.requests().len();
    attempt(&sandbox, &hub, RUN).succeeded();
    let mut elsewhere = command(&sandbox, &hub, RUN);
    Outcome::of(elsewhere.env("HF_HOME", "empty").env("HF_HUB_CACHE", "cache/hub"), b"").succeeded();
    assert_eq!(hub.requests().len(), requests);
}

#[test]
fn the_manifest_knows_a_model_by_its_content() {
    let sandbox = sandbox();
    let (hub, from_folder) = (hub(&sandbox), RUN.replace("owner/tiny", "model"));
    let versions = |arguments: &str| {
        attempt(&sandbox, &hub, arguments).succeeded();
        let files = sandbox.manifest("out")["inputs"]["model"].as_array().unwrap().clone();
        Vec::from_iter(files.iter().map(|file| file["version"].clone()))
    };
    let fetched = versions(RUN);
    assert_eq!(versions(&from_folder), fetched);
    tiny::write(&sandbox.path("model"), &[&["mill"]]).unwrap();
    assert_ne!(versions(&from_folder), fetched);
}

#[test]
fn the_token_goes_to_the_hub_and_not_to_where_it_redirects() {
    let sandbox = sandbox();
    let storage = hub(&sandbox);
    let redirect = format!("302\nLocation: http://127.0.0.1:{}/owner/tiny/resolve/blob/{WEIGHTS}", storage.port);
    let hub = hub_with(&sandbox, move |stream, _| reply(stream, &redirect, ""));
    Outcome::of(command(&sandbox, &hub, RUN).env("HF_TOKEN", "made-up"), b"").succeeded();
    assert_eq!(requests_for_weights(&hub)[0].header("authorization"), "Bearer made-up");
    assert_eq!(requests_for_weights(&storage)[0].header("authorization"), "");
}

#[test]
fn a_proxy_is_used() {
    let sandbox = sandbox();
    let (hub, proxy) = (hub(&sandbox), hub(&sandbox));
    Outcome::of(command(&sandbox, &hub, RUN).env("ALL_PROXY", format!("http://127.0.0.1:{}", proxy.port)), b"")
        .succeeded();
    assert_eq!((hub.requests().len(), requests_for_weights(&proxy).len()), (0, 1));
}

#[test]
fn a_download_that_breaks_off_leaves_no_file() {
    let sandbox = sandbox();
    assert_fails(&attempt(&sandbox, &hub_with(&sandbox, send_half), RUN), 1, "cannot fetch the model owner/tiny");
    assert!(!sandbox.path(&cached_weights()).exists());
    attempt(&sandbox, &hub(&sandbox), RUN).succeeded();
}

#[test]
fn a_second_run_waits_for_the_first_and_takes_over_when_that_is_killed() {
    let (sandbox, is_over) = (sandbox(), Arc::new(AtomicBool::new(false)));
    let is_over_here = is_over.clone();
    let stalling = hub_with(&sandbox, move |stream, content| {
        send_half(stream, content);
        wait_until(|| is_over_here.load(Ordering::Relaxed));
    });
    let mut first = command(&sandbox, &stalling, RUN).stderr(Stdio::null()).spawn().unwrap();
    wait_until(|| !requests_for_weights(&stalling).is_empty());
    let (hub, log) = (hub(&sandbox), fs::File::create(sandbox.path("log")).unwrap());
    let mut second = command(&sandbox, &hub, RUN).stderr(log).spawn().unwrap();
    wait_until(|| fs::read_to_string(sandbox.path("log")).unwrap().contains("waiting for another run"));
    assert!(hub.requests().is_empty());
    first.kill().and_then(|()| first.wait()).unwrap();
    is_over.store(true, Ordering::Relaxed);
    assert!(second.wait().unwrap().success());
    let [cached, served] =
        [cached_weights(), format!("model/{WEIGHTS}")].map(|file| fs::read(sandbox.path(&file)).unwrap());
    assert!(cached == served);
}

#[test]
fn a_model_that_cannot_be_used_stops_the_run_before_it_starts() {
    let sandbox = sandbox();
    let hub = hub(&sandbox);
    for (model, code, message) in [
        ("modle", 2, "embedding.model is modle, which is neither a folder nor a name"),
        ("../nowhere", 2, "neither a folder nor a name"),
        ("crawl", 1, "cannot use the model file crawl/modules.json"),
        ("owner/other", 1, "the hub has no sentence-transformers model of that name"),
        ("private/tiny", 1, "it needs a token in HF_TOKEN"),
    ] {
        assert_fails(&attempt(&sandbox, &hub, &RUN.replace("owner/tiny", model)), code, message);
    }
    sandbox.write("model/config.json", r#"{"model_type": "mpnet"}"#);
    assert_fails(&attempt(&sandbox, &hub, RUN), 1, "model_type = \"mpnet\" is not supported");
    assert!(requests_for_weights(&hub).is_empty() && !sandbox.path("out").exists());
}

#[test]
fn a_damaged_file_in_the_cache_is_named_with_the_way_out() {
    let sandbox = sandbox();
    let hub = hub(&sandbox);
    attempt(&sandbox, &hub, RUN).succeeded();
    sandbox.write(&cached_weights(), "");
    let outcome = attempt(&sandbox, &hub, RUN);
    assert_fails(&outcome, 1, "model.safetensors: it is truncated");
    assert_fails(&outcome, 1, "models--owner--tiny to fetch the model again");
}

#[test]
fn a_task_finds_the_model_among_its_side_files() {
    let (sandbox, node) = (sandbox(), "0".repeat(22));
    let mut reduce = Command::new(env!("CARGO_BIN_EXE_quadmill-reduce"));
    reduce.arg("embedding-embed");
    let mut map = Command::new(env!("CARGO_BIN_EXE_quadmill-map"));
    let names = Outcome::of(map.arg("embedding-embed"), format!("{node}\t0\tmill\n").as_bytes()).succeeded().stdout;
    assert_fails(&Outcome::of(&mut reduce, names.as_bytes()), 3, "modules.json: it is missing");
    for (name, path) in quadmill_embedding::Files::in_folder(&sandbox.path("model")).0 {
        reduce.arg(format!("--side=model/{name}={}", path.display()));
    }
    assert!(Outcome::of(&mut reduce, names.as_bytes()).succeeded().stdout.contains(&format!("vectors\t{node}\t0\t")));
}

/// The tests of the same name in `lib/embedding` then find the models in that cache.
#[test]
#[ignore = "needs QUADMILL_MODELS and the network"]
fn real_models_are_fetched_from_the_hub() {
    let (sandbox, cache) = (Sandbox::with_example(), std::env::var("QUADMILL_MODELS").unwrap());
    for model in ["paraphrase-multilingual-MiniLM-L12-v2", "all-MiniLM-L6-v2"] {
        let mut run = sandbox.command(&RUN.replace("owner/tiny", &format!("sentence-transformers/{model}")));
        Outcome::of(run.env("HF_HUB_CACHE", &cache), b"").succeeded();
        assert_eq!(sandbox.manifest("out")["inputs"]["model"].as_array().unwrap().len(), 7);
    }
}
