//! An HTTP server on loopback. As a proxy it is every host at once, so no test resolves a name.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use crate::support::{Outcome, Sandbox, trig};

#[derive(Clone, Debug)]
pub struct Request {
    /// Absolute if it came as to a proxy.
    pub url: String,
    pub time: Instant,
    headers: Vec<(String, String)>,
}

impl Request {
    pub fn header(&self, name: &str) -> &str {
        self.headers.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map_or("", |(_, value)| value)
    }
}

/// `head` is the status, and then any headers on lines of their own.
pub fn reply(stream: &mut TcpStream, head: &str, body: impl AsRef<[u8]>) {
    let (status, headers) = head.split_once('\n').unwrap_or((head, "X: x"));
    let (headers, length) = (headers.replace('\n', "\r\n"), body.as_ref().len());
    let head = format!("HTTP/1.1 {status} X\r\n{headers}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n");
    let _ = stream.write_all(&[head.as_bytes(), body.as_ref()].concat());
}

pub fn turtle(stream: &mut TcpStream, text: &str) {
    reply(stream, "200\nContent-Type: text/turtle", trig(text));
}

pub struct Server {
    pub port: u16,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Server {
    pub fn new(handle: impl Fn(&Request, &mut TcpStream) + Send + Sync + 'static) -> Self {
        let (listener, handle) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(handle));
        let server = Self { port: listener.local_addr().unwrap().port(), requests: Arc::default() };
        let requests = server.requests.clone();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let (handle, requests) = (handle.clone(), requests.clone());
                std::thread::spawn(move || {
                    let mut lines =
                        BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
                    let Some(url) = lines.next().and_then(|line| Some(line.split(' ').nth(1)?.to_owned())) else {
                        return;
                    };
                    let headers = lines
                        .filter_map(|line| line.split_once(": ").map(|(name, value)| (name.into(), value.into())))
                        .collect();
                    let request = Request { url, time: Instant::now(), headers };
                    requests.lock().unwrap().push(request.clone());
                    handle(&request, &mut stream);
                });
            }
        });
        server
    }

    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }

    /// quadmill, with this server as its proxy for everything.
    pub fn command(&self, sandbox: &Sandbox, arguments: &str) -> Command {
        let mut command = without_proxy(sandbox, arguments);
        command.env("ALL_PROXY", format!("http://127.0.0.1:{}", self.port));
        command
    }

    /// Crawls into `crawl` at a high rate.
    pub fn crawl(&self, sandbox: &Sandbox, arguments: &str) -> Outcome {
        let arguments = format!("crawl --out crawl --set crawl.requests_per_second=500 {arguments}");
        Outcome::of(&mut self.command(sandbox, &arguments), b"")
    }
}

pub fn without_proxy(sandbox: &Sandbox, arguments: &str) -> Command {
    let mut command = sandbox.command(arguments);
    for name in ["http_proxy", "https_proxy", "all_proxy", "no_proxy"] {
        command.env_remove(name).env_remove(name.to_uppercase());
    }
    command
}

/// Fails after a minute.
#[track_caller]
pub fn wait_until(is_so: impl Fn() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed().as_secs() < 60, "it never came to that");
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
}
