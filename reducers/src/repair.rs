//! Finding violations, and deciding what they lose.

use std::sync::Arc;

use quadmill_rdf::{Triple, vocab};
use quadmill_stages::rank::Rank;
use quadmill_stages::reason::{Memberships, Plans, Term};
use quadmill_stages::repair::{self, Clue, Constraints, Diagnosis, Link, Party, Suspicion, Violation};
use quadmill_stages::schema::Rule;
use quadmill_streaming::old::{Error, Group, Output, Reducer, Result, Setup, json};

/// Checks one entity or one pair. It holds the entity's classes or the pair's properties, which the axioms bound.
pub struct Detect {
    constraints: Arc<Constraints>,
    plans: Plans,
    /// The entity; or the subject and the object of the pair's first triple.
    terms: [Vec<u8>; 2],
    classes: Memberships<Rank>,
    /// The property and the rank of the value whose object is `terms[1]`.
    value: Option<(Term, Rank)>,
    /// Property, whether the triple runs as the first does, and rank.
    links: Vec<(Term, bool, Rank)>,
}

impl Detect {
    fn link(&self, property: Term, is_forward: bool, rank: Rank) -> Link<'_> {
        let [subject, object] = [!is_forward, is_forward].map(|is_second| &self.terms[usize::from(is_second)][..]);
        Link { property, triple: Triple::new(subject, self.constraints.rules.text(property), object), rank }
    }

    fn close_value(&mut self, out: &mut Output<'_>) -> Result<()> {
        let Some((property, rank)) = self.value.take() else { return Ok(()) };
        self.constraints.by_value(self.link(property, true, rank), &self.classes).try_for_each(|violation| {
            match violation.triples.last().filter(|_| violation.rule == Rule::NoneOfClass) {
                None => violation.emit(out),
                Some(last) => {
                    let needs = Suspicion::Needs { membership: last.triple().id(), json: &json::line(&violation)? };
                    out.emit_to(repair::SUSPICIONS, &needs)
                }
            }
        })
    }

    fn close_entity(&mut self, out: &mut Output<'_>) -> Result<()> {
        self.close_value(out)?;
        let (entity, constraints) = (&self.terms[0], &self.constraints);
        for &(class, rank) in self.classes.held().iter().filter(|(class, _)| constraints.is_filler(*class)) {
            let membership = Triple::new(entity, vocab::RDF_TYPE, constraints.rules.text(class)).id();
            out.emit_to(repair::FILLERS, &Suspicion::Member { membership, rank })?;
        }
        constraints.among(entity, &self.classes).into_iter().try_for_each(|violation| violation.emit(out))
    }

    fn close_pair(&mut self, out: &mut Output<'_>) -> Result<()> {
        self.links.sort_unstable_by(|a, b| b.cmp(a));
        self.links.dedup_by_key(|&mut (property, is_forward, _)| (property, is_forward));
        let links: Vec<_> =
            self.links.iter().map(|&(property, is_forward, rank)| self.link(property, is_forward, rank)).collect();
        self.constraints.between(&links).into_iter().try_for_each(|violation| violation.emit(out))
    }

    fn known(&self, term: Term) -> Result<Term> {
        let is_known = (term as usize) < self.constraints.rules.len();
        is_known.then_some(term).ok_or_else(|| Error::record("Clue", term.to_string().as_bytes()))
    }
}

fn raise(best: &mut Rank, rank: Rank) {
    *best = rank.max(*best);
}

impl Reducer for Detect {
    fn new(setup: &Setup) -> Result<Self> {
        let constraints = Constraints::of_job(setup)?;
        let (plans, classes) =
            (Plans::new(&constraints.rules, constraints.focus()), Memberships::new(&constraints.rules));
        Ok(Self { constraints, plans, terms: Default::default(), classes, value: None, links: Vec::new() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        self.classes.clear();
        self.links.clear();
        while let Some(clue) = group.next_record()? {
            match clue {
                Clue::Classes { start, end, rank, entity, .. } => {
                    entity.clone_into(&mut self.terms[0]);
                    for &(class, limit) in self.plans.from(start)?.classes(end) {
                        raise(self.classes.entry(class), limit.min(Rank(rank)));
                    }
                }
                Clue::Class { class, rank, entity, .. } => {
                    entity.clone_into(&mut self.terms[0]);
                    raise(self.classes.entry(self.known(class)?), Rank(rank));
                }
                Clue::Value { property, object, rank, .. } => {
                    if self.value.is_none_or(|(last, _)| last != property) || object != self.terms[1] {
                        self.close_value(out)?;
                        object.clone_into(&mut self.terms[1]);
                    }
                    let first = (self.known(property)?, Rank(0));
                    raise(&mut self.value.get_or_insert(first).1, Rank(rank));
                }
                Clue::Link { property, rank, subject, object, .. } => {
                    if self.links.is_empty() {
                        subject.clone_into(&mut self.terms[0]);
                        object.clone_into(&mut self.terms[1]);
                    }
                    self.links.push((self.known(property)?, subject == self.terms[0], Rank(rank)));
                }
                Clue::IllTyped { rank, subject, predicate, object, .. } => {
                    let party = Party::new(Triple::new(subject, predicate, object), Rank(rank));
                    return Violation::new(Rule::IllTyped, [party]).emit(out);
                }
            }
        }
        if self.links.is_empty() { self.close_entity(out) } else { self.close_pair(out) }
    }
}

/// A suspicion is a violation if the membership that it needs came first.
pub struct Confirm;

impl Reducer for Confirm {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let Some(Suspicion::Member { rank, .. }) = group.next_record()? else { return Ok(()) };
        while let Some(Suspicion::Needs { json, .. }) = group.next_record()? {
            let mut violation: Violation = json::parse(json)?;
            violation.triples.last_mut().into_iter().for_each(|membership| membership.rank = rank.number());
            violation.emit(out)?;
        }
        Ok(())
    }
}

/// Diagnoses all violations, or those of one component.
pub struct Diagnose;

impl Reducer for Diagnose {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut diagnosis = Diagnosis::default();
        while let Some(knot) = group.next_record()? {
            diagnosis.add(knot)?;
        }
        let (violations, removed) = diagnosis.solve();
        violations.iter().try_for_each(|violation| out.emit_json(repair::VIOLATIONS_CHANNEL, violation))?;
        removed.iter().try_for_each(|support| out.emit_to(repair::REMOVED, support))
    }
}

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::ReduceSide] = &[];
