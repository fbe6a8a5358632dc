//! What follows from verdicts together: terms are the same through any chain of `same`.

use std::collections::VecDeque;

use foldhash::{HashMap, HashMapExt};

use super::ListedVerdict;

/// How each term was reached: its start, and the last verdict on the way from there.
type Reached<'v> = HashMap<&'v str, (&'v str, Option<&'v ListedVerdict>)>;

/// The graph of the verdicts that say `same`.
pub struct Chains<'v> {
    verdicts: &'v [ListedVerdict],
    /// For each term, those that name it, in the order in which they were given.
    edges: HashMap<&'v str, Vec<&'v ListedVerdict>>,
}

fn other_end<'v>(verdict: &'v ListedVerdict, end: &str) -> &'v str {
    if verdict.a == end { &verdict.b } else { &verdict.a }
}

impl<'v> Chains<'v> {
    /// The order of the verdicts decides between chains of one length.
    pub fn new(verdicts: &'v [ListedVerdict]) -> Self {
        let mut edges: HashMap<_, Vec<_>> = HashMap::new();
        for verdict in verdicts.iter().filter(|verdict| verdict.is_same()) {
            verdict.terms().into_iter().for_each(|term| edges.entry(term).or_default().push(verdict));
        }
        Self { verdicts, edges }
    }

    /// Searches breadth first from all starts at once.
    fn spread(&self, starts: impl IntoIterator<Item = &'v str>, reached: &mut Reached<'v>) {
        let mut queue = VecDeque::from_iter(starts);
        reached.extend(queue.iter().map(|&start| (start, (start, None))));
        while let Some(term) = queue.pop_front() {
            let (start, _) = reached[term];
            for &verdict in self.edges.get(term).into_iter().flatten() {
                reached.entry(other_end(verdict, term)).or_insert_with_key(|&next| {
                    queue.push_back(next);
                    (start, Some(verdict))
                });
            }
        }
    }

    /// For each term that is the same as one of `starts`, the nearest of them.
    pub fn nearest(&self, starts: impl IntoIterator<Item = &'v str>) -> HashMap<&'v str, &'v str> {
        let mut reached = HashMap::new();
        self.spread(starts, &mut reached);
        reached.into_iter().map(|(term, (start, _))| (term, start)).collect()
    }

    /// The fewest verdicts that make two terms the same, if any do.
    pub fn between(&self, from: &str, to: &'v str) -> Option<Vec<&'v ListedVerdict>> {
        let (mut reached, mut chain, mut term) = (HashMap::new(), Vec::new(), from);
        self.spread([to], &mut reached);
        while let (_, Some(verdict)) = *reached.get(term)? {
            chain.push(verdict);
            term = other_end(verdict, term);
        }
        Some(chain)
    }

    /// The verdicts that say `different` of terms that others make the same.
    pub fn contradicted(&self) -> Vec<&'v ListedVerdict> {
        let mut reached = HashMap::new();
        for term in self.verdicts.iter().flat_map(ListedVerdict::terms) {
            if !reached.contains_key(term) {
                self.spread([term], &mut reached);
            }
        }
        self.verdicts.iter().filter(|it| !it.is_same() && reached[&*it.a].0 == reached[&*it.b].0).collect()
    }
}
