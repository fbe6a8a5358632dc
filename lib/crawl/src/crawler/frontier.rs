//! Which URLs are to be visited, and whose turn it is.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::document;
use crate::http::Http;
use crate::options;
use crate::store::{Copy, Entry, Store};
use crate::visit::MOST_REDIRECTS;

pub struct Frontier<'a> {
    store: &'a Store,
    http: &'a Http,
    /// The domains that no worker is at, by when they are due.
    queue: BinaryHeap<Reverse<(Instant, String)>>,
    /// Those, and the domains that a worker is at.
    active: HashSet<String>,
}

impl<'a> Frontier<'a> {
    pub fn new(store: &'a Store, http: &'a Http) -> Result<Self> {
        let mut frontier = Self { store, http, queue: BinaryHeap::new(), active: HashSet::new() };
        store.waiting_domains()?.into_iter().for_each(|domain| frontier.wake(domain));
        Ok(frontier)
    }

    fn wake(&mut self, domain: String) {
        if self.active.insert(domain.clone()) {
            self.give_back(domain);
        }
    }

    /// Lets a domain wait for its next turn. One that wants too long a pause fails at once.
    pub fn give_back(&mut self, domain: String) {
        let (due, now) = (self.http.pace.due(&domain), Instant::now());
        let is_too_late = due > now + self.http.patience();
        self.queue.push(Reverse((if is_too_late { now } else { due }, domain)));
    }

    /// How long it is until a domain is due, if any has URLs.
    pub fn pause(&self) -> Option<Duration> {
        self.queue.peek().map(|Reverse((due, _))| due.saturating_duration_since(Instant::now()))
    }

    /// The next URL of a domain that is due. The domain has no other turn until it is given back.
    pub fn take(&mut self) -> Result<Option<Entry>> {
        while let Some(Reverse((_, domain))) =
            (self.pause() == Some(Duration::ZERO)).then(|| self.queue.pop()).flatten()
        {
            let most = self.http.options.max_per_domain;
            if (most == 0 || self.store.visits(&domain)? < most)
                && let Some(entry) = self.store.next(&domain)?
            {
                return Ok(Some(entry));
            }
            self.active.remove(&domain);
        }
        Ok(None)
    }

    /// Adds a URL, or notes a shorter way to it. Gives it if its links have to be followed again.
    fn add(&mut self, url: &str, depth: u32, hops: u32) -> Result<Option<Entry>> {
        if let Some(known) = self.store.entry(url)? {
            let nearer = Entry { depth: depth.min(known.depth), hops: hops.min(known.hops), ..known.clone() };
            let is_nearer = depth < known.depth || hops < known.hops;
            is_nearer.then(|| self.store.put(&nearer)).transpose()?;
            return Ok((is_nearer && known.is_done).then_some(nearer));
        }
        // A seed that the lists exclude is worth a line in the log.
        if let Some(parsed) = options::fetchable(url).filter(|parsed| depth == 0 || self.http.options.admits(parsed)) {
            let domain = options::domain(&parsed);
            self.store.put(&Entry {
                url: url.to_owned(),
                domain: domain.clone(),
                depth,
                hops,
                tries: 0,
                is_done: false,
            })?;
            self.wake(domain);
        }
        Ok(None)
    }

    pub fn sow(&mut self, seed: &str) -> Result<()> {
        let Some(nearer) = self.add(seed, 0, 0)? else { return Ok(()) };
        self.store.copy(seed)?.map_or(Ok(()), |copy| self.follow(&nearer, copy))
    }

    /// Adds what a document leads to. Vocabularies are added at any depth, since reasoning needs them.
    pub fn follow(&mut self, entry: &Entry, copy: Copy) -> Result<()> {
        let (mut again, mut current, most) = (Vec::new(), Some((entry.clone(), copy)), self.http.options.max_depth);
        while let Some((Entry { depth, hops, .. }, copy)) = current.take() {
            for target in copy.redirect.iter().chain(&copy.alternates).filter(|_| hops < MOST_REDIRECTS) {
                again.extend(self.add(target, depth, hops + 1)?);
            }
            for (url, _) in
                document::links(&copy.quads)?.iter().filter(|(_, is_vocabulary)| *is_vocabulary || depth < most)
            {
                again.extend(self.add(url, depth + 1, 0)?);
            }
            while let Some(nearer) = current.is_none().then(|| again.pop()).flatten() {
                current = self.store.copy(&nearer.url)?.map(|copy| (nearer, copy));
            }
        }
        Ok(())
    }

    /// Why a redirect leads nowhere, if that is known by now.
    pub fn dead_end(&self, from: &Entry, target: &str) -> Result<Option<String>> {
        let mut next = Some(target.to_owned());
        for _ in 0..MOST_REDIRECTS {
            match next {
                Some(url) if url == from.url => return Ok(Some("it is part of a redirect loop".to_owned())),
                Some(url) => next = self.store.copy(&url)?.and_then(|copy| copy.redirect),
                None => break,
            }
        }
        Ok((from.hops >= MOST_REDIRECTS).then(|| format!("it is not followed after {MOST_REDIRECTS} redirects")))
    }
}
