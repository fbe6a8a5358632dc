use std::sync::Arc;

use quadmill_rdf::{Triple, vocab};
use quadmill_stages::rank::Rank;
use quadmill_stages::reason::jobs::closure::{Out, Reduce, Setup};
use quadmill_stages::reason::{self, ClosureTriple, ConsequenceCache, Derivation, Focus, Memberships, Origin, Rules};
use quadmill_streaming::{FromSetup, Group, Result};

/// The best of a triple's derivations.
#[derive(Clone, Copy, Default)]
struct Strength {
    before_removals: Option<Rank>,
    after_removals: Option<Rank>,
    is_asserted: bool,
}

impl Strength {
    #[inline]
    fn of(rank: Rank, is_removed: bool, is_asserted: bool) -> Self {
        Self { before_removals: Some(rank), after_removals: (!is_removed).then_some(rank), is_asserted }
    }

    #[inline]
    fn add(&mut self, other: Self) {
        self.before_removals = self.before_removals.max(other.before_removals);
        self.after_removals = self.after_removals.max(other.after_removals);
        self.is_asserted |= other.is_asserted;
    }
}

/// Ranks the triples of one subject. Its classes are held, which the axioms bound; all else streams.
pub struct Reducer {
    rules: Arc<Rules>,
    min_rank: Rank,
    cache: ConsequenceCache,
    classes: Memberships<Strength>,
    /// Those of the triple whose derivations are being read.
    predicate: Vec<u8>,
    object: Vec<u8>,
}

/// Takes a triple of the closure, and the rank that the removals leave it.
pub trait Visit: FnMut(ClosureTriple, Option<Rank>) -> Result<()> {}
impl<F: FnMut(ClosureTriple, Option<Rank>) -> Result<()>> Visit for F {}

impl Reducer {
    pub fn new(rules: Arc<Rules>, min_rank: f64) -> Self {
        let (cache, classes) = (ConsequenceCache::new(&rules, Focus::Inferences), Memberships::new(&rules));
        Self { rules, min_rank: Rank::nearest(min_rank), cache, classes, predicate: Vec::new(), object: Vec::new() }
    }

    /// Gives each triple once. A rank below `min_rank` counts as none.
    pub fn for_each_triple(&mut self, derivations: &mut Group<Derivation>, mut visit: impl Visit) -> Result<()> {
        let (subject, mut strength) = (derivations.key()?, Strength::default());
        self.classes.clear();
        while let Some(derivation) = derivations.next_record()? {
            match derivation {
                Derivation::Classes { start, end, rank, is_removed, .. } => {
                    for &(class, limit) in self.cache.from(start)?.classes(end) {
                        self.classes.entry(class).add(Strength::of(limit.min(Rank(rank)), is_removed, false));
                    }
                }
                Derivation::Triple { predicate, object, rank, is_removed, is_asserted, .. } => {
                    if object != self.object || predicate != self.predicate {
                        self.end_triple(subject, std::mem::take(&mut strength), &mut visit)?;
                        predicate.clone_into(&mut self.predicate);
                        object.clone_into(&mut self.object);
                    }
                    strength.add(Strength::of(Rank(rank), is_removed, is_asserted));
                }
            }
        }
        self.end_triple(subject, strength, &mut visit)?;
        self.classes.held().iter().try_for_each(|&(class, strength)| {
            self.give(Triple::new(subject, vocab::RDF_TYPE, self.rules.text(class)), strength, &mut visit)
        })
    }

    /// A membership of a class that an axiom has is added to the others, and any other triple is complete.
    #[inline]
    fn end_triple(&mut self, subject: &[u8], strength: Strength, visit: &mut impl Visit) -> Result<()> {
        match (self.predicate == vocab::RDF_TYPE).then(|| self.rules.term(&self.object)).flatten() {
            _ if strength.before_removals.is_none() => {}
            Some(class) => self.classes.entry(class).add(strength),
            None => self.give(Triple::new(subject, &self.predicate, &self.object), strength, visit)?,
        }
        Ok(())
    }

    #[inline]
    fn give(&self, triple: Triple, strength: Strength, visit: &mut impl Visit) -> Result<()> {
        let is_enough = |rank: &Rank| *rank >= self.min_rank;
        let Some(rank) = strength.before_removals.filter(is_enough) else { return Ok(()) };
        let origin = match strength.is_asserted {
            true => Origin::Asserted,
            false if reason::says_something(&triple) => Origin::Inferred,
            false => return Ok(()),
        };
        visit(ClosureTriple { triple, rank, origin }, strength.after_removals.filter(is_enough))
    }
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self::new(Rules::load(&setup.axioms, Some(&setup.axiom_ranks))?, setup.min_rank))
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, derivations: &mut Group<Derivation>, out: &mut Out) -> Result<()> {
        self.for_each_triple(derivations, |triple: ClosureTriple, _| {
            out.counters.inferred += u64::from(triple.origin == Origin::Inferred);
            out.closure.push(&triple)
        })
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::reason::jobs::Closure;

    use crate::reason::testing::{Crawl, short};
    use crate::testing::run;

    fn closure(triples: &str, min_rank: f64) -> Vec<String> {
        let Crawl { premises, axioms, axiom_ranks } = &Crawl::of(triples);
        let job =
            Closure { min_rank, premises, enumerations: axioms, inferences: &Default::default(), axioms, axiom_ranks };
        short(&run(&job).closure).into_iter().filter(|line| line.starts_with(":x")).collect()
    }

    const TWO_WAYS: &str = ":p rdfs:domain :C 0.5
        :C rdfs:subClassOf :D 0.25
        :x :p :y 0.75
        :x rdf:type :C 0.125";

    #[test]
    fn a_triple_has_the_rank_of_the_weakest_step_of_its_strongest_derivation() {
        let expected = [":x :p :y 0.75 asserted", ":x rdf:type :C 0.5 asserted", ":x rdf:type :D 0.25 inferred"];
        assert_eq!(closure(TWO_WAYS, 0.0), expected);
        assert_eq!(closure(TWO_WAYS, 0.5), expected[..2]);
    }

    #[test]
    fn an_enumeration_gives_memberships_as_strong_as_its_weakest_triple() {
        let triples = ":C owl:oneOf _:l 0.5\n_:l rdf:first :x 0.25\n_:l rdf:rest rdf:nil 0.5";
        assert_eq!(closure(triples, 0.0), [":x rdf:type :C 0.25 inferred"]);
    }
}
