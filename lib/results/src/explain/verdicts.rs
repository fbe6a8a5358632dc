//! Citing the user's verdicts.

use anyhow::Result;
use quadmill_engine::wording::count;
use quadmill_stages::string;
use quadmill_stages::verdicts::{Chains, ListedVerdict, VERDICTS};

use super::Page;
use crate::results::Results;

const MOST_CITED: usize = 50;

/// All verdicts of a run, by file and line.
pub struct Verdicts(Vec<ListedVerdict>);

impl Verdicts {
    pub fn read(results: &Results) -> Result<Self> {
        let mut verdicts: Vec<ListedVerdict> = Vec::new();
        if results.has(VERDICTS) {
            results.for_each(VERDICTS, |line| line.get().map(|verdict| verdicts.push(verdict)))?;
        }
        verdicts.sort_by(|a, b| (&a.file, a.line, a.terms()).cmp(&(&b.file, b.line, b.terms())));
        Ok(Self(verdicts))
    }

    /// Writes the fewest verdicts that make two terms the same. Gives whether any do.
    pub fn cite_same(&self, terms: [&[u8]; 2], page: &mut Page) -> bool {
        let [a, b] = terms.map(string);
        let chain = Chains::new(&self.0).between(&a, &b).unwrap_or_default();
        cite("that they are the same", &chain, page);
        !chain.is_empty()
    }

    /// Those that keep two sets apart. `side` says which of the two a term is in.
    pub fn between(&self, side: impl Fn(&[u8]) -> Option<usize>) -> Vec<&ListedVerdict> {
        let (chains, mut found) = (Chains::new(&self.0), Vec::new());
        // A term that the crawl lacks is in no set, but verdicts may make it the same as one that is.
        let terms = self.0.iter().flat_map(ListedVerdict::terms);
        let nearest = chains.nearest(terms.filter(|term| side(term.as_bytes()).is_some()));
        for verdict in self.0.iter().filter(|verdict| !verdict.is_same()) {
            if let [Some(&a), Some(&b)] = verdict.terms().map(|term| nearest.get(term))
                && side(a.as_bytes()) != side(b.as_bytes())
            {
                found.push(verdict);
                let detours = verdict.terms().into_iter().zip([a, b]).filter(|(term, member)| term != member);
                found.extend(detours.filter_map(|(term, member)| chains.between(term, member)).flatten());
            }
        }
        found
    }

    /// Writes what [`between`](Self::between) has found.
    pub fn cite_different(verdicts: &[&ListedVerdict], page: &mut Page) {
        cite("that they are different", verdicts, page);
    }
}

fn cite(what: &str, verdicts: &[&ListedVerdict], page: &mut Page) {
    match verdicts.len() {
        0 => return,
        1 => page.heading(format!("A verdict says {what}:")),
        many => page.heading(format!("{} say {what}:", count(many as u64, "verdict"))),
    }
    verdicts.iter().take(MOST_CITED).for_each(|verdict| page.line(1, verdict));
    if let Some(more @ 1..) = verdicts.len().checked_sub(MOST_CITED) {
        page.line(1, format!("and {more} more"));
    }
}
