//! What a worker does with a URL: asks robots.txt, fetches, and parses.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use quadmill_rdf::read::contexts::{self, Copy};
use reqwest::header::{self, HeaderName};
use texting_robots::Robot;
use url::Url;

use crate::document::{self, Body, Document};
use crate::http::{AGENT, Answer, Http, Miss};
use crate::options;

/// RFC 9309 asks for at least 500 KiB, five redirects, and a copy of at most a day.
const ROBOTS_BYTES: u64 = 512 << 10;
pub const MOST_REDIRECTS: u32 = 5;
const CACHE_TIME: Duration = Duration::from_secs(24 * 3600);
const MOST_CACHED: usize = 10_000;

/// What tells whether a document has changed.
#[derive(Clone, Default)]
pub struct Validators {
    pub etag: Option<String>,
    pub last_modified: Option<String>,
}

pub enum Found {
    Document(Document, Validators),
    Unchanged,
    Redirect(String),
}

pub struct Visit {
    pub status: Option<u16>,
    pub outcome: Result<Found, Miss>,
}

/// Remembers what was fetched for the sake of documents, and what could not be.
struct Cache<T>(Mutex<HashMap<String, Cached<T>>>);

type Cached<T> = (Instant, Result<T, Miss>);

impl<T: Clone> Cache<T> {
    fn get(&self, key: &str, fetch: impl FnOnce() -> Result<T, Miss>) -> Result<T, Miss> {
        let entries = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = entries().get(key).filter(|(since, _)| since.elapsed() < CACHE_TIME) {
            return known.clone();
        }
        let (fetched, mut entries) = (fetch(), entries());
        (entries.len() >= MOST_CACHED).then(|| entries.clear());
        entries.insert(key.to_owned(), (Instant::now(), fetched.clone()));
        fetched
    }
}

pub struct Visitor {
    pub http: Http,
    robots: Cache<Option<Arc<Robot>>>,
    contexts: Cache<Vec<Copy>>,
}

fn judge(answer: Answer) -> Result<Answer, Miss> {
    let reason = || format!("the server answers {}", answer.status);
    match answer.status {
        408 | 429 | 500.. => Err(Miss::Again(reason())),
        404 | 410 => Err(Miss::Gone(reason())),
        _ => Ok(answer),
    }
}

impl Visitor {
    pub fn new(http: Http) -> Self {
        Self { http, robots: Cache(Mutex::default()), contexts: Cache(Mutex::default()) }
    }

    /// Follows redirects and tries again, for a file that a document is waiting for. Gives the last URL too.
    fn follow(&self, url: &Url, get: impl Fn(&Url) -> Result<Answer, Miss>) -> Result<(Url, Answer), Miss> {
        let (mut url, mut redirects, mut tries) = (url.clone(), 0..MOST_REDIRECTS, 0..self.http.options.retries);
        loop {
            match get(&url).and_then(judge) {
                Err(Miss::Again(reason)) => _ = tries.next().ok_or(Miss::Failed(reason))?,
                Ok(answer) if let Some(target) = answer.location(&url) => {
                    url = redirects.next().map(|_| target).ok_or(Miss::Gone("it redirects too often".to_owned()))?;
                }
                other => return other.map(|answer| (url, answer)),
            }
        }
    }

    /// A robots.txt that is not there allows all, and one that cannot be reached allows nothing.
    fn robots(&self, url: &Url) -> Result<Option<Arc<Robot>>, Miss> {
        let file = url.join("/robots.txt").map_err(|cause| Miss::Gone(cause.to_string()))?;
        self.robots.get(file.as_str(), || {
            match self.follow(&file, |url| self.http.get(url, &[], Duration::ZERO, ROBOTS_BYTES)) {
                Ok((_, answer)) if matches!(answer.status, 200..300) => {
                    let robot = Robot::new(AGENT, &answer.body)
                        .map_err(|_| Miss::Failed("its robots.txt cannot be understood".to_owned()))?;
                    self.http.pace.put_off(&options::domain(url), Instant::now() + delay(&robot));
                    Ok(Some(Arc::new(robot)))
                }
                Ok(_) | Err(Miss::Gone(_)) => Ok(None),
                Err(Miss::Failed(reason) | Miss::Again(reason)) => {
                    Err(Miss::Failed(format!("its robots.txt cannot be had: {reason}")))
                }
            }
        })
    }

    fn get(&self, url: &Url, headers: &[(HeaderName, &str)], limit: u64) -> Result<Answer, Miss> {
        let robot = self.robots(url)?;
        if robot.as_ref().is_some_and(|robot| !robot.allowed(url.as_str())) {
            return Err(Miss::Gone("robots.txt disallows it".to_owned()));
        }
        self.http.get(url, headers, robot.as_deref().map(delay).unwrap_or_default(), limit)
    }

    fn context(&self, url: &str) -> Result<Vec<Copy>, Miss> {
        let fetched = self.contexts.get(url, || {
            let first = options::fetchable(url).ok_or(Miss::Gone("it is no HTTP URL".to_owned()))?;
            let accept = [(header::ACCEPT, "application/ld+json, application/json;q=0.9")];
            let (last, answer) = self.follow(&first, |url| self.get(url, &accept, contexts::MOST_BYTES as u64))?;
            let redirect = (last != first).then(|| Copy::of_redirect(url, last.as_str()));
            let copy = Copy::of_document(if last == first { url } else { last.as_str() }, &answer.body);
            Ok([copy.map_err(Miss::Gone)?].into_iter().chain(redirect).collect())
        });
        fetched.map_err(|miss| match miss {
            Miss::Gone(reason) => Miss::Gone(format!("its context {url}: {reason}")),
            Miss::Failed(reason) | Miss::Again(reason) => Miss::Failed(format!("its context {url}: {reason}")),
        })
    }

    pub fn visit(&self, iri: &str, known: &Validators) -> Visit {
        let mut status = None;
        let outcome = self.fetch(iri, known, &mut status);
        Visit { status, outcome }
    }

    fn fetch(&self, iri: &str, known: &Validators, status: &mut Option<u16>) -> Result<Found, Miss> {
        let url = &options::fetchable(iri).ok_or(Miss::Gone("it is no HTTP URL".to_owned()))?;
        let conditions = [(header::IF_NONE_MATCH, &known.etag), (header::IF_MODIFIED_SINCE, &known.last_modified)];
        let mut headers =
            Vec::from_iter(conditions.into_iter().filter_map(|(name, value)| Some((name, value.as_deref()?))));
        let (is_conditional, limit) = (!headers.is_empty(), self.http.options.max_bytes());
        headers.push((header::ACCEPT, document::ACCEPT));
        let answer = judge(self.get(url, &headers, limit).inspect(|answer| *status = Some(answer.status))?)?;
        match answer.status {
            _ if let Some(target) = answer.location(url).and_then(|target| options::seed(target.as_str())) => {
                Ok(Found::Redirect(target))
            }
            304 if is_conditional => Ok(Found::Unchanged),
            200..300 if answer.is_cut => Err(Miss::Failed("it is larger than crawl.max_megabytes".to_owned())),
            200..300 => {
                let content_type = answer.header(header::CONTENT_TYPE).unwrap_or_default();
                let body = Body { iri, content_type: &content_type, bytes: &answer.body };
                let document = Document::parse(&body, limit, &|url| self.context(url))?;
                let validators = Validators {
                    etag: answer.header(header::ETAG),
                    last_modified: answer.header(header::LAST_MODIFIED),
                };
                Ok(Found::Document(document, validators))
            }
            other => Err(Miss::Failed(format!("the server answers {other}"))),
        }
    }
}

fn delay(robot: &Robot) -> Duration {
    Duration::try_from_secs_f32(robot.delay.unwrap_or(0.0).min(86_400.0)).unwrap_or_default()
}
