//! Following redirects, to learn which source each URL stands for.

use std::collections::{BTreeMap, BTreeSet};

use quadmill_rdf::document::MOST_REDIRECTS;
use quadmill_streaming::{ReadsAs, records};

use crate::ingest::Source;

records! {
    /// `url` resolves to a source: the one it is redirected to, or else itself.
    pub struct Document<'a> { url: &'a [u8], redirected_to: Option<&'a [u8]> }

    /// What is known of a URL at the start.
    #[sort]
    pub enum UrlFact<'a> by url: &'a [u8] {
        /// It redirects. Of several targets the smallest is followed.
        Redirect { to: &'a [u8] },
        /// It is a source.
        Source {},
    }

    /// One step backwards along redirects.
    pub enum Hop<'a> by url: &'a [u8] {
        /// The last round found that this URL resolves to `source`.
        Resolved { source: &'a [u8] },
        /// `from` redirects to this URL.
        Waiting { from: &'a [u8] },
    }
}

impl ReadsAs<Document<'_>> for Source<'_> {}

impl<'a> Document<'a> {
    /// The source that the URL resolves to.
    pub fn source(&self) -> &'a [u8] {
        self.redirected_to.unwrap_or(self.url)
    }
}

type Url = Box<[u8]>;

/// All [`UrlFact`]s in memory.
#[derive(Default)]
pub struct Web {
    sources: BTreeSet<Url>,
    /// The smallest target of each URL, and whether it has others.
    redirects: BTreeMap<Url, (Url, bool)>,
}

impl Web {
    /// The most memory that one fact takes beside its text.
    pub const BYTES_PER_FACT: u64 = 128;

    /// Learns a fact.
    pub fn add(&mut self, fact: UrlFact<'_>) {
        match fact {
            UrlFact::Source { url } => drop(self.sources.insert(url.into())),
            UrlFact::Redirect { url, to } => {
                let (target, is_ambiguous) = self.redirects.entry(url.into()).or_insert_with(|| (to.into(), false));
                *is_ambiguous |= **target != *to;
                if *to < **target {
                    *target = to.into();
                }
            }
        }
    }

    /// How many URLs have more than one target.
    pub fn ambiguous_redirects(&self) -> u64 {
        self.redirects.values().filter(|(_, is_ambiguous)| *is_ambiguous).count() as u64
    }

    /// Every URL that resolves to a source.
    pub fn documents(&self) -> impl Iterator<Item = Document<'_>> {
        let direct = self.sources.iter().filter(|&url| !self.redirects.contains_key(url));
        let redirected = self.redirects.keys().filter_map(|url| {
            let mut chain = std::iter::successors(Some(url), |&url| self.redirects.get(url).map(|(to, _)| to));
            let end = chain.by_ref().take(1 + MOST_REDIRECTS).last()?;
            (chain.next().is_none() && self.sources.contains(end)).then_some(Document { url, redirected_to: Some(end) })
        });
        direct.map(|url| Document { url, redirected_to: None }).chain(redirected)
    }
}
