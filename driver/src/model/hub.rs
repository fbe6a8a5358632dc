//! Asks the Hugging Face hub for the files of a model.

use std::io::{self, Read};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use quadmill_embedding::Files;
use quadmill_engine::progress::{self, Bar};
use reqwest::blocking::{Client, Response};
use reqwest::{Method, StatusCode};

use super::variable;

/// How long the hub may be silent, unless `HF_HUB_DOWNLOAD_TIMEOUT` says otherwise.
const TIMEOUT_SECONDS: u32 = 60;

pub fn is_offline() -> bool {
    variable("HF_HUB_OFFLINE").is_some_and(|value| ["1", "on", "yes", "true"].contains(&&*value.to_lowercase()))
}

pub fn is_commit(text: &str) -> bool {
    text.len() == 40 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// One model on the hub.
pub struct Hub {
    name: String,
    endpoint: String,
    /// Follows redirects, and sends the token to no other host.
    client: Client,
}

impl Hub {
    pub fn new(name: &str) -> Result<Self> {
        let endpoint = variable("HF_ENDPOINT").unwrap_or_else(|| "https://huggingface.co".to_owned());
        let seconds = variable("HF_HUB_DOWNLOAD_TIMEOUT").and_then(|seconds| seconds.parse().ok());
        let client = quadmill_crawl::client_builder()
            .user_agent(concat!("quadmill/", env!("CARGO_PKG_VERSION")))
            .timeout(Duration::from_secs(seconds.unwrap_or(TIMEOUT_SECONDS).into()));
        let client = client.build().context("cannot set up HTTPS")?;
        Ok(Self { name: name.to_owned(), endpoint: endpoint.trim_end_matches('/').to_owned(), client })
    }

    /// The commit of the main branch. All files are taken from one commit, so that they fit each other.
    pub fn latest_commit(&self) -> Result<String> {
        // A small file comes from the hub itself, whose answer names the commit. Some mirrors do so only for HEAD.
        let response = self.ask(Method::HEAD, "main", Files::CONFIGS[0])?;
        let commit = response.headers().get("x-repo-commit").and_then(|commit| commit.to_str().ok());
        match commit.filter(|commit| is_commit(commit)) {
            Some(commit) => Ok(commit.to_owned()),
            None if response.status().is_success() => bail!("the hub does not say which commit it serves"),
            None => bail!("there is no such folder, and the hub has no sentence-transformers model of that name"),
        }
    }

    /// The content of a file, if the model has it. Reading it moves a progress bar.
    pub fn download(&self, commit: &str, file: &str) -> Result<Option<impl Read>> {
        let response = self.ask(Method::GET, commit, file)?;
        if response.status() == StatusCode::NOT_FOUND {
            return Ok(None);
        }
        let (bar, bytes) = (Bar::new(file), response.content_length().unwrap_or(0));
        if Files::DATA.contains(&file) {
            progress::say(&format!("fetching {file} of {} ({:.1} MB)", self.name, bytes as f64 / 1e6));
        }
        bar.start("fetch", bytes);
        Ok(Some(Download { response, bar }))
    }

    /// Gives an answer that has the file, or says that there is none.
    fn ask(&self, method: Method, revision: &str, file: &str) -> Result<Response> {
        let request = self.client.request(method, format!("{}/{}/resolve/{revision}/{file}", self.endpoint, self.name));
        let request =
            variable("HF_TOKEN").into_iter().fold(request, |request, token| request.bearer_auth(token.trim()));
        let response = request.send()?;
        match response.status() {
            StatusCode::OK | StatusCode::NOT_FOUND => Ok(response),
            status @ (StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN) => {
                bail!("the hub answers {status}: there is no such folder or model, or it needs a token in HF_TOKEN")
            }
            status => bail!("the hub answers {status} for {file}"),
        }
    }
}

struct Download {
    response: Response,
    bar: Bar,
}

impl Read for Download {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.response.read(buffer).inspect(|&bytes| self.bar.advance(bytes as u64))
    }
}
