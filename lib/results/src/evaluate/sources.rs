//! The two sources that a gold standard is between, as the starts of their IRIs tell.

use std::fmt;

use quadmill_rdf::pairs::Pair;
use quadmill_rdf::term;
use quadmill_stages::string;

/// How the terms of each start. Neither is the start of the other.
pub struct Sources([Vec<u8>; 2]);

fn shared_len(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

impl Sources {
    /// Those of pairs that all have one term in each.
    pub fn of(pairs: &[Pair]) -> Option<Self> {
        // The terms of one source all sort before those of the other.
        let ends = |side: usize| pairs.iter().map(move |Pair { terms: [a, b], .. }| &[a.min(b), a.max(b)][side][..]);
        let start = |side| ends(side).reduce(|start, term| &start[..shared_len(start, term)]);
        let starts = [start(0)?, start(1)?];
        let shared = shared_len(starts[0], starts[1]);
        // Each ends with the first mark after they part, and so covers the terms that are in no pair.
        let namespace = |start: &[u8]| {
            let mark = start[shared..].iter().position(|byte| b"/#:-_".contains(byte))?;
            Some(start[..=shared + mark].to_vec())
        };
        Some(Self([namespace(starts[0])?, namespace(starts[1])?]))
    }

    /// Which of them a term is of.
    pub fn side(&self, term: &[u8]) -> Option<usize> {
        self.0.iter().position(|start| term.starts_with(start))
    }
}

impl fmt::Display for Sources {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b] = self.0.each_ref().map(|start| string(&start[usize::from(term::is_iri(start))..]));
        write!(out, "{a} and {b}")
    }
}
