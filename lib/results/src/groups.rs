//! The groups of terms that some pairs join, directly or through others.

use quadmill_stages::partition::Partition;
use quadmill_streaming::{Id, IdIndex};

pub struct Groups {
    terms: IdIndex,
    /// For each term, the number of the first term of its group.
    roots: Vec<u32>,
}

impl Groups {
    pub fn new(pairs: impl IntoIterator<Item = [Id; 2]>) -> Self {
        let (mut terms, mut parts) = (IdIndex::with_capacity(0), Partition::default());
        for pair in pairs {
            let [a, b] = pair.map(|term| {
                let number = terms.insert(term);
                parts.include(number);
                parts.root(number)
            });
            parts.attach(a.max(b), a.min(b));
        }
        Self { roots: (0..terms.ids().len() as u32).map(|number| parts.root(number)).collect(), terms }
    }

    /// The number of a term's group, if a pair has the term.
    pub fn number(&self, term: Id) -> Option<u32> {
        self.terms.get(term).map(|number| self.roots[number as usize])
    }

    /// What stands for a term's group. One without pairs is its own.
    pub fn of(&self, term: Id) -> Id {
        self.number(term).map_or(term, |root| self.terms.ids()[root as usize])
    }

    /// How many terms the group of each number has.
    pub fn sizes(&self) -> Vec<u64> {
        let mut sizes = vec![0; self.roots.len()];
        self.roots.iter().for_each(|&root| sizes[root as usize] += 1);
        sizes
    }
}
