//! Numbers for the terms of the facts that one task holds.

use quadmill_rdf::Triple;
use quadmill_streaming::{Id, IdIndex};

use super::{Consequence, Relation};
use crate::reason::{PatternTerm, Rules};

/// A relation between two numbered terms.
pub type NumberedTriple = (Relation, [u32; 2]);

/// The terms by their numbers.
pub struct Terms {
    numbers: IdIndex,
    texts: Vec<u8>,
    /// Where each text starts, and where the last ends.
    bounds: Vec<usize>,
}

impl Default for Terms {
    fn default() -> Self {
        Self { numbers: IdIndex::with_capacity(0), texts: Vec::new(), bounds: vec![0] }
    }
}

impl Terms {
    /// That of a term, which may be new.
    #[inline]
    pub fn number(&mut self, text: &[u8]) -> u32 {
        let number = self.numbers.insert(Id::of(text));
        if number as usize + 1 == self.bounds.len() {
            self.texts.extend_from_slice(text);
            self.bounds.push(self.texts.len());
        }
        number
    }

    /// The spelling of a term.
    #[inline]
    pub fn text(&self, term: u32) -> &[u8] {
        &self.texts[self.bounds[term as usize]..self.bounds[term as usize + 1]]
    }

    /// The spelling of a triple.
    #[inline]
    pub fn triple<'a>(&'a self, (relation, ends): NumberedTriple, rules: &'a Rules) -> Triple<'a> {
        relation.triple(ends.map(|end| self.text(end)), rules)
    }

    /// The triple of a fact. `premise` numbers the subject or the object of the premise that it follows from.
    #[inline]
    pub fn of_fact(
        &mut self,
        fact: &Consequence,
        rules: &Rules,
        mut premise: impl FnMut(&mut Self, usize) -> u32,
    ) -> NumberedTriple {
        let ends = fact.ends.map(|end| match end {
            PatternTerm::Subject => premise(self, 0),
            PatternTerm::Object | PatternTerm::EqualTo(_) => premise(self, 1),
            PatternTerm::Fixed(term) => self.number(rules.text(term)),
        });
        (fact.relation, ends)
    }

    /// About the memory that they take.
    pub fn memory(&self) -> u64 {
        (self.texts.capacity() + 48 * self.bounds.len()) as u64
    }
}
