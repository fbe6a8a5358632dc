//! Finding the triples that constraints are about, and what they follow from.

use std::sync::Arc;

use quadmill_rdf::{Triple, xsd};
use quadmill_stages::components::Edge;
use quadmill_stages::reason::{End, Plans, Premise, Rules, for_each_premise};
use quadmill_stages::repair::{Clue, Constraints, Knot};
use quadmill_streaming::old::join::{Join, Questions};
use quadmill_streaming::old::{Channel, Id, Mapper, Output, Record, Result, Seen, Setup};

use crate::reason::classes_id;

/// Sends the consequences that constraints are about to their entity or pair.
#[derive(Clone)]
pub struct Clues {
    constraints: Arc<Constraints>,
    plans: Plans,
    seen: Seen,
}

impl Mapper for Clues {
    fn new(setup: &Setup) -> Result<Self> {
        let constraints = Constraints::of_job(setup)?;
        Ok(Self { plans: Plans::new(&constraints.rules, constraints.focus()), constraints, seen: Seen::default() })
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let (constraints, rules) = (&self.constraints, &self.constraints.rules);
        for_each_premise(line, rules, |&Premise { triple: premise, rank, .. }| {
            if xsd::is_ill_typed(premise.object) {
                let Triple { subject, predicate, object } = premise;
                out.emit(&Clue::IllTyped { key: premise.id(), rank: rank.0, subject, predicate, object })?;
            }
            let Some((start, plan)) = self.plans.of(&premise) else { return Ok(()) };
            for end in End::BOTH.into_iter().filter(|&end| !plan.classes(end).is_empty()) {
                let (entity, key) = (end.of(&premise), Id::of(end.of(&premise)));
                if self.seen.is_new(classes_id(key, start, end, rank)) {
                    out.emit(&Clue::Classes { key, start, end, rank: rank.0, entity })?;
                }
            }
            for (pattern, limit) in &plan.others {
                let triple @ Triple { subject, object, .. } = pattern.triple(&premise, rules);
                let (key, property, rank) = (Id::of(subject), pattern.predicate, rank.min(*limit).0);
                if let Some(class) = pattern.class() {
                    out.emit(&Clue::Class { key, class, rank, entity: subject })?;
                }
                if constraints.is_forbidden_somewhere(property) {
                    out.emit(&Clue::Value { key, property, object, rank })?;
                }
                if constraints.concerns_pair(property, &triple) {
                    let key = key.min(Id::of(object)).and(key.max(Id::of(object)));
                    out.emit(&Clue::Link { key, property, rank, subject, object })?;
                }
            }
            Ok(())
        })
    }
}

/// Finds the premises from which the triples of the table's violations follow.
#[derive(Clone)]
pub struct Supports {
    rules: Arc<Rules>,
    plans: Plans,
}

impl Join for Supports {
    fn new(setup: &Setup) -> Result<Self> {
        let constraints = Constraints::of_job(setup)?;
        Ok(Self { rules: constraints.rules.clone(), plans: Plans::new(&constraints.rules, constraints.focus()) })
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        let Knot::Violation { facts, .. } = Knot::decode(line)? else { return Ok(()) };
        Id::parse_all(facts).try_for_each(|fact| entry(fact, b""))
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        for_each_premise(line, &self.rules, |premise| {
            let (itself, rank, is_definition) = (premise.triple.id(), premise.rank.0, premise.is_definition);
            let support = premise.enumeration.unwrap_or(itself);
            let consequences = self.plans.of(&premise.triple).into_iter().flat_map(|(_, plan)| plan.all());
            let facts = consequences.map(|(pattern, _)| pattern.triple(&premise.triple, &self.rules).id());
            let mut facts = facts.filter(|&fact| fact != itself).chain([itself]);
            facts.try_for_each(|fact| {
                questions.ask(fact, &Knot::Support { group: fact, fact, support, rank, is_definition })
            })
        })
    }

    fn answer(support: &[u8], in_violation: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        in_violation.map_or(Ok(()), |_| out.emit(&support))
    }
}

/// Joins the triples of each violation, and each of them with its supports.
#[derive(Clone)]
pub struct Ties;

impl Mapper for Ties {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let mut tie = |a, b| if a == b { Ok(()) } else { out.emit(&Edge { a, b }) };
        match Knot::decode(line)? {
            Knot::Violation { group, facts, .. } => Id::parse_all(facts).try_for_each(|fact| tie(group, fact)),
            Knot::Support { fact, support, .. } => tie(fact, support),
        }
    }
}

/// Parts the lines of premises into those that stay and those whose support is in the table.
#[derive(Clone)]
pub struct Sift(Arc<Rules>);

impl Join for Sift {
    fn new(setup: &Setup) -> Result<Self> {
        Rules::of_job(setup).map(Self)
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        entry(Id::decode(line)?, b"")
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        // All premises of a line have one support.
        let mut support = None;
        for_each_premise(line, &self.0, |premise| {
            support = Some(premise.support());
            Ok(())
        })?;
        support.map_or(Ok(()), |support| questions.ask(support, &line))
    }

    fn answer(line: &[u8], is_removed: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        out.emit_to(Channel(is_removed.is_some().into()), &line)
    }
}

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::JobType] = &[];
