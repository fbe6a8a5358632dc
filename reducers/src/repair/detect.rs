use std::sync::Arc;

use quadmill_rdf::{Triple, term, vocab};
use quadmill_stages::rank::Rank;
use quadmill_stages::reason::{ConsequenceCache, Memberships, TermNumber};
use quadmill_stages::repair::jobs::detect::{Out, Reduce, Setup};
use quadmill_stages::repair::{ConstrainedFact, Constraints, DiagnosisPart, FillerCheck, PairTriple};
use quadmill_stages::repair::{Values, ViolatedRule, ViolatingTriple, Violation};
use quadmill_stages::schema::Rule;
use quadmill_streaming::{Error, FromSetup, Group, Id, Json, Result, Writer};

/// Checks one entity or one pair. It holds the entity's classes or the pair's properties, which the axioms bound.
pub struct Reducer {
    constraints: Arc<Constraints>,
    cache: ConsequenceCache,
    entity: Vec<u8>,
    /// The value that is being read.
    object: Vec<u8>,
    classes: Memberships<Rank>,
    /// The property and the rank of that value.
    value: Option<(TermNumber, Rank)>,
    /// Whether a join gives it.
    is_inferred: bool,
    /// The last property that has had a literal, what two of its literals would violate, and those so far.
    single: Option<(TermNumber, Vec<Violation>)>,
    literals: Values,
    values_are_voted: bool,
    /// The two terms of the pair, and any further spellings of one that is a literal.
    ends: Vec<Vec<u8>>,
    /// Of each triple between the pair: its property, the places of its subject and object in `ends`, and its rank.
    between: Vec<(TermNumber, [usize; 2], Rank)>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let constraints = Constraints::load(&setup.axioms, &setup.axiom_ranks)?;
        let cache = constraints.consequences();
        let classes = Memberships::new(&constraints.rules);
        Ok(Self {
            constraints,
            cache,
            entity: Vec::new(),
            object: Vec::new(),
            classes,
            value: None,
            is_inferred: false,
            single: None,
            literals: Values::default(),
            values_are_voted: setup.values_are_voted,
            ends: Vec::new(),
            between: Vec::new(),
        })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<ConstrainedFact>, out: &mut Out) -> Result<()> {
        self.classes.clear();
        self.ends.clear();
        self.between.clear();
        while let Some(fact) = facts.next_record()? {
            match fact {
                ConstrainedFact::Classes { start, end, rank, entity, .. } => {
                    entity.clone_into(&mut self.entity);
                    for &(class, limit) in self.cache.from(start)?.classes(end) {
                        raise(self.classes.entry(class), limit.min(Rank(rank)));
                    }
                }
                ConstrainedFact::Class { class, rank, entity, .. } => {
                    entity.clone_into(&mut self.entity);
                    raise(self.classes.entry(self.known(class)?), Rank(rank));
                }
                ConstrainedFact::Value { property, object, rank, is_inferred, entity, .. } => {
                    if self.value.is_none_or(|(last, _)| last != property) || object != self.object {
                        self.check_value(out)?;
                        object.clone_into(&mut self.object);
                        entity.clone_into(&mut self.entity);
                    }
                    self.is_inferred |= is_inferred;
                    let unranked = (self.known(property)?, Rank(0));
                    raise(&mut self.value.get_or_insert(unranked).1, Rank(rank));
                }
                ConstrainedFact::Between { property, rank, subject, object, .. } => {
                    let ends = [subject, object].map(|end| self.place_of(end));
                    self.between.push((self.known(property)?, ends, Rank(rank)));
                }
                ConstrainedFact::IllTyped { rank, triple, .. } => {
                    return report(Violation::new(Rule::IllTyped, [ViolatingTriple::new(triple, Rank(rank))]), out);
                }
            }
        }
        if self.between.is_empty() { self.check_entity(out) } else { self.check_pair(out) }
    }
}

impl Reducer {
    fn place_of(&mut self, end: &[u8]) -> usize {
        self.ends.iter().position(|known| known == end).unwrap_or_else(|| {
            self.ends.push(end.to_owned());
            self.ends.len() - 1
        })
    }

    fn pair_triple<'a>(&'a self, property: TermNumber, [subject, object]: [&'a [u8]; 2], rank: Rank) -> PairTriple<'a> {
        PairTriple { property, triple: Triple::new(subject, self.constraints.rules.text(property), object), rank }
    }

    fn check_value(&mut self, out: &mut Out) -> Result<()> {
        let Some((property, rank)) = self.value.take() else { return Ok(()) };
        let is_inferred = std::mem::take(&mut self.is_inferred);
        if term::is_literal(&self.object) {
            self.add_literal(property, rank, is_inferred, out)?;
        }
        let value = self.pair_triple(property, [&self.entity, &self.object], rank);
        self.constraints.by_value(value, &self.classes).try_for_each(|violation| {
            let filler = violation.triples.last().filter(|_| violation.rule == Rule::NoneOfClass);
            match filler.map(|filler| filler.triple().id()) {
                Some(membership) => {
                    out.suspicions.push(&FillerCheck::Needed { membership, violation: Json::of(&violation)?.field() })
                }
                None => report(violation, out),
            }
        })
    }

    fn add_literal(&mut self, property: TermNumber, rank: Rank, is_inferred: bool, out: &mut Out) -> Result<()> {
        if self.single.as_ref().is_none_or(|(last, _)| *last != property) {
            self.check_literals(out)?;
            self.single = Some((property, self.constraints.limits_to_one(&self.entity, property, &self.classes)));
        }
        let Some((_, limits @ [first, ..])) = self.single.as_ref().map(|(it, limits)| (it, &limits[..])) else {
            return Ok(());
        };
        let is_exempt = self.values_are_voted && first.rule == Rule::Functional && !is_inferred;
        let triple = Triple::new(&self.entity, self.constraints.rules.text(property), &self.object);
        let weakest = self.literals.add(ViolatingTriple::new(triple, rank), is_exempt);
        weakest.map_or(Ok(()), |weakest| report_with(limits, &[weakest], out))
    }

    fn check_literals(&mut self, out: &mut Out) -> Result<()> {
        let Some((_, limits)) = self.single.take() else { return Ok(()) };
        self.literals.take_clashes().iter().try_for_each(|pair| report_with(&limits, pair, out))
    }

    fn check_entity(&mut self, out: &mut Out) -> Result<()> {
        self.check_value(out)?;
        self.check_literals(out)?;
        let (entity, constraints) = (&self.entity, &self.constraints);
        for &(class, rank) in self.classes.held().iter().filter(|(class, _)| constraints.is_filler(*class)) {
            let membership = Triple::new(entity, vocab::RDF_TYPE, constraints.rules.text(class)).id();
            out.fillers.push(&FillerCheck::Holds { membership, rank })?;
        }
        constraints.among(entity, &self.classes).into_iter().try_for_each(|violation| report(violation, out))
    }

    fn check_pair(&mut self, out: &mut Out) -> Result<()> {
        self.between.sort_unstable_by(|a, b| b.cmp(a));
        self.between.dedup_by_key(|&mut (property, ends, _)| (property, ends));
        let texts = |ends: [usize; 2]| ends.map(|end| &self.ends[end][..]);
        let triples = self.between.iter().map(|&(property, ends, rank)| self.pair_triple(property, texts(ends), rank));
        self.constraints.between(&Vec::from_iter(triples)).into_iter().try_for_each(|violation| report(violation, out))
    }

    fn known(&self, term: TermNumber) -> Result<TermNumber> {
        let is_known = (term as usize) < self.constraints.rules.len();
        is_known.then_some(term).ok_or_else(|| Error::record("ConstrainedFact", term.to_string().as_bytes()))
    }
}

fn raise(best: &mut Rank, rank: Rank) {
    *best = rank.max(*best);
}

fn report(violation: Violation, out: &mut Out) -> Result<()> {
    out.counters.violations.add(ViolatedRule(violation.rule), 1);
    write(violation, &mut out.unsolved)
}

fn report_with(limits: &[Violation], values: &[ViolatingTriple], out: &mut Out) -> Result<()> {
    limits.iter().try_for_each(|it| report(Violation { triples: [&it.triples, values].concat(), ..it.clone() }, out))
}

/// Writes a violation with its distinct triples in order.
pub fn write(mut violation: Violation, unsolved: &mut Writer<DiagnosisPart>) -> Result<()> {
    violation.triples.sort_by(|a, b| a.triple().cmp(&b.triple()));
    violation.triples.dedup_by(|a, b| a.triple() == b.triple());
    let ids: Vec<Id> = violation.triples.iter().map(|violating| violating.triple().id()).collect();
    let triples = &Vec::from_iter(ids.iter().flat_map(|id| id.spelling()));
    unsolved.push(&DiagnosisPart::Violation { group: ids[0], triples, violation: Json::of(&violation)?.field() })
}

#[cfg(test)]
mod tests {
    use quadmill_stages::repair::jobs::{Confirm, Detect, detect::Done};
    use quadmill_streaming::Dataset;

    use super::*;
    use crate::reason::testing::Crawl;
    use crate::testing::{records, run};

    fn detect(triples: &str) -> Done {
        let Crawl { premises, axioms, axiom_ranks } = &Crawl::of(triples);
        run(&Detect {
            values_are_voted: false,
            inferences: &Default::default(),
            premises,
            unranked: &Default::default(),
            enumerations: axioms,
            axioms,
            axiom_ranks,
        })
    }

    /// The rule of each violation, and the ranks of its triples.
    fn ranks(unsolved: &Dataset<DiagnosisPart<'static>>) -> Vec<(Rule, Vec<f64>)> {
        let each = records(unsolved).into_iter().map(|part| {
            let DiagnosisPart::Violation { violation, .. } = part else { panic!("a support") };
            let Violation { rule, triples, .. } = violation.get().unwrap();
            (rule, triples.iter().map(|violating| violating.rank).collect())
        });
        each.collect()
    }

    #[test]
    fn an_inferred_class_violates_disjointness_at_its_best_rank() {
        let done = detect(
            ":C owl:disjointWith :D 0.01
             :p rdfs:range :D 0.5
             :x rdf:type :C 0.75
             :y :p :x 0.125
             :z :p :x 0.25
             :y rdf:type :C 0.75",
        );
        assert_eq!(ranks(&done.unsolved), [(Rule::DisjointClasses, vec![0.75, 0.25])]);
    }

    #[test]
    fn an_asymmetric_property_is_violated_once_by_a_pair_that_has_it_both_ways() {
        let done = detect(":p rdf:type owl:AsymmetricProperty 0.5\n:x :p :y 0.5\n:y :p :x 0.25\n:x :p :z 0.5");
        assert_eq!(ranks(&done.unsolved), [(Rule::Asymmetric, vec![0.5, 0.25])]);
    }

    #[test]
    fn a_qualified_restriction_is_violated_only_by_a_value_in_its_class() {
        let Done { unsolved, suspicions, fillers, .. } = &detect(
            ":R owl:maxQualifiedCardinality \"0\" 0.5
             :R owl:onProperty :p 0.5
             :R owl:onClass :C 0.5
             :x rdf:type :R 0.75
             :x :p :y 0.5
             :x :p :z 0.25
             :y rdf:type :C 0.125",
        );
        assert_eq!((unsolved.lines(), suspicions.lines()), (0, 2));
        let confirmed = run(&Confirm { fillers, suspicions }).unsolved;
        assert_eq!(ranks(&confirmed), [(Rule::NoneOfClass, vec![0.5, 0.75, 0.125])]);
    }
}
