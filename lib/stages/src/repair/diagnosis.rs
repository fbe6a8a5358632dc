//! Which triple each violation loses (Bonatti et al., §8.1.2 and §8.1.3).

use std::cmp::Reverse;

use quadmill_rdf::vocab::*;
use quadmill_streaming::{Id, IdIndex, Result};

use super::{DiagnosisPart, ViolatingTriple, Violation};
use crate::rank::Rank;

/// A source that names a class means it more surely than one that uses a property with that domain, or even both a
/// property and its inverse.
const ASSERTION_WEIGHT: u128 = 3;

/// What is known of the asserted triples from which a fact follows.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct SupportTotals {
    strongest: u64,
    sum: u128,
    count: u32,
}

/// What speaks for a triple of a violation.
#[derive(Clone, Copy, Default)]
struct Standing {
    is_definition: bool,
    totals: SupportTotals,
}

/// Violations and the supports of their triples. It must have all that share a triple or a support with these.
pub struct Diagnosis {
    violations: Vec<Violation>,
    fact_numbers: IdIndex,
    facts: Vec<Standing>,
    support_numbers: IdIndex,
    /// Support, fact, and the support's rank.
    edges: Vec<(u32, u32, u64)>,
}

impl Default for Diagnosis {
    fn default() -> Self {
        let numbers = || IdIndex::with_capacity(0);
        Self {
            violations: Vec::new(),
            fact_numbers: numbers(),
            facts: Vec::new(),
            support_numbers: numbers(),
            edges: Vec::new(),
        }
    }
}

impl Diagnosis {
    /// The most memory that it takes for each byte of the lines it is given.
    pub const BYTES_PER_BYTE: u64 = 4;

    /// Learns a violation or a support.
    pub fn add(&mut self, part: DiagnosisPart<'_>) -> Result<()> {
        match part {
            DiagnosisPart::Violation { triples, violation, .. } => {
                Id::parse_all(triples).for_each(|fact| _ = self.number(fact));
                self.violations.push(violation.get()?);
            }
            DiagnosisPart::Support { triple, support, rank, is_definition, .. } => {
                let fact = self.number(triple);
                self.facts[fact as usize].is_definition |= is_definition;
                self.edges.push((self.support_numbers.insert(support), fact, rank));
            }
        }
        Ok(())
    }

    fn number(&mut self, fact: Id) -> u32 {
        let number = self.fact_numbers.insert(fact);
        self.facts.resize(self.fact_numbers.ids().len(), Standing::default());
        number
    }

    /// The violations with their outcomes, and the asserted triples to remove, each with the place of its violation.
    pub fn solve(mut self) -> (Vec<Violation>, Vec<(Id, usize)>) {
        self.add_up_supports();
        let mut violations = std::mem::take(&mut self.violations);
        for violation in &mut violations {
            for violating in &mut violation.triples {
                violating.support = Rank(self.facts[self.fact(violating)].totals.strongest).number();
            }
            violation.triples.sort_by(|a, b| self.strength(a).cmp(&self.strength(b)));
        }
        let removed = self.remove_weakest(&mut violations);
        (violations, removed)
    }

    fn add_up_supports(&mut self) {
        self.edges.sort_unstable_by_key(|&(support, fact, rank)| (support, fact, Reverse(rank)));
        self.edges.dedup_by_key(|&mut (support, fact, _)| (support, fact));
        for &(support, fact, rank) in &self.edges {
            let is_itself = self.support_numbers.ids()[support as usize] == self.fact_numbers.ids()[fact as usize];
            let weight = u128::from(rank) * if is_itself { ASSERTION_WEIGHT } else { 1 };
            let SupportTotals { strongest, sum, count } = &mut self.facts[fact as usize].totals;
            (*strongest, *sum, *count) = (rank.max(*strongest), *sum + weight, *count + 1);
        }
    }

    /// Removes all supports of the first triple of each violation that still stands, and gives those supports.
    fn remove_weakest(&self, violations: &mut [Violation]) -> Vec<(Id, usize)> {
        let mut by_fact: Vec<(u32, u32)> = self.edges.iter().map(|&(support, fact, _)| (fact, support)).collect();
        by_fact.sort_unstable();
        let mut supports_left: Vec<u32> = self.facts.iter().map(|fact| fact.totals.count).collect();
        let (mut is_removed, mut removed) = (vec![false; self.support_numbers.ids().len()], Vec::new());
        for place in self.order(violations) {
            let violation = &mut violations[place];
            violation.removed = violation.triples.iter().all(|violating| supports_left[self.fact(violating)] > 0);
            if !violation.removed {
                continue;
            }
            let loser = self.fact(&violation.triples[0]) as u32;
            for &(_, support) in with_key(&by_fact, loser, |edge| edge.0) {
                if !std::mem::replace(&mut is_removed[support as usize], true) {
                    removed.push((self.support_numbers.ids()[support as usize], place));
                    let facts = with_key(&self.edges, support, |edge| edge.0);
                    facts.iter().for_each(|&(_, fact, _)| supports_left[fact as usize] -= 1);
                }
            }
        }
        removed
    }

    /// First those that leave no choice. Then the one whose weakest triple is strongest, since removing that may solve others.
    fn order(&self, violations: &[Violation]) -> Vec<usize> {
        let mut order: Vec<usize> = (0..violations.len()).collect();
        order.sort_by_cached_key(|&place| {
            let Violation { triples, rule, axiom, source, .. } = &violations[place];
            let strengths: Vec<_> = triples.iter().map(|violating| self.strength(violating)).collect();
            (triples.len() > 1, Reverse(strengths), rule, axiom, source)
        });
        order
    }

    fn fact(&self, violating: &ViolatingTriple) -> usize {
        self.fact_numbers.get(violating.triple().id()).unwrap_or_default() as usize
    }

    fn strength<'p>(&self, violating: &'p ViolatingTriple) -> impl Ord + use<'p> {
        let Standing { is_definition, totals } = self.facts[self.fact(violating)];
        // What counts is what would be removed, and not the rank in the closure, which a weak axiom may cap.
        (is_definition, totals.strongest, is_denial(violating), totals, violating.triple())
    }
}

/// Nobody denies a triple by accident, so of two of equal rank the denial stays.
fn is_denial(violating: &ViolatingTriple) -> bool {
    matches!(
        (violating.predicate.as_bytes(), violating.object.as_bytes()),
        (OWL_DIFFERENT_FROM | OWL_MEMBERS | OWL_DISTINCT_MEMBERS, _)
            | (OWL_SOURCE_INDIVIDUAL | OWL_ASSERTION_PROPERTY | OWL_TARGET_INDIVIDUAL | OWL_TARGET_VALUE, _)
            | (RDF_TYPE, OWL_ALL_DIFFERENT)
    )
}

fn with_key<T>(sorted: &[T], wanted: u32, key: impl Fn(&T) -> u32) -> &[T] {
    let rest = &sorted[sorted.partition_point(|item| key(item) < wanted)..];
    &rest[..rest.partition_point(|item| key(item) == wanted)]
}
