//! The steps that no single axiom states, and which joins are worth their work.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};
use quadmill_rdf::{term, xsd};

use super::{RuleStep, Rules, TermNumber, UNLIMITED};
use crate::rank::Rank;
use crate::reason::restrictions::{Quantifier, Restrictions};
use crate::reason::{PatternTerm, TriplePattern};
use crate::schema::{Rule, well_known};

impl Rules {
    pub(super) fn add_derived(&mut self) {
        // Several sources may state one axiom.
        self.joins.sort_by_key(|step| (step.id, Reverse(step.rank), step.axiom));
        self.joins.dedup_by_key(|step| step.id);
        self.add_twins();
        self.index();
        let (restrictions, mut known) = (std::mem::take(&mut self.restrictions), HashMap::<_, Rank>::default());
        // A subsumption can put the classes of two other restrictions under one another.
        let matters = loop {
            let (matters, before) = (self.what_matters(&restrictions), self.steps.len());
            let mut found = restrictions.subsumptions(self, &matters);
            found.sort_unstable_by_key(|&(narrower, wider, rank, axiom)| (narrower, wider, Reverse(rank), axiom));
            for (narrower, wider, rank, axiom) in found {
                if known.get(&(narrower, wider)).is_none_or(|&known| rank > known) {
                    known.insert((narrower, wider), rank);
                    let step = RuleStep { result: member_of(wider), rule: Rule::SubClass, rank, axiom: Some(axiom) };
                    self.steps.push(((Self::TYPE, Some(narrower)), step));
                }
            }
            if self.steps.len() == before {
                break matters;
            }
            self.index();
        };
        self.joins.retain(|step| matters[step.head.term() as usize]);
    }

    /// What is said with one spelling of a term of schema.org holds for the other, if some rule needs that one.
    fn add_twins(&mut self) {
        let triggers = self.steps.iter().map(|&((predicate, object), _)| match object {
            Some(class) if predicate == Self::TYPE => class,
            _ => predicate,
        });
        let of_joins = self.joins.iter().flat_map(|step| step.body.map(|atom| atom.relation.term()));
        let of_conditions = self.conditions.iter().flat_map(|it| it.terms.iter().map(|&(term, _)| term));
        let needed = triggers.chain(of_joins).chain(of_conditions);
        let mut twins = Vec::from_iter(needed.filter_map(|term| Some((term, well_known::twin_of(self.text(term))?))));
        twins.sort_unstable();
        twins.dedup();
        for (term, twin) in twins {
            let (twin, step) =
                (self.number(&twin), |result, rule| RuleStep { result, rule, rank: UNLIMITED, axiom: None });
            let property = TriplePattern::new(PatternTerm::Subject, term, PatternTerm::Object);
            self.steps.push(((Self::TYPE, Some(twin)), step(member_of(term), Rule::EquivalentClass)));
            self.steps.push(((twin, None), step(property, Rule::EquivalentProperty)));
        }
    }

    /// For each term, whether its triples are written or lead to something. Most restrictions only stand above a class,
    /// and to find their other members would be in vain.
    fn what_matters(&self, restrictions: &Restrictions) -> Vec<bool> {
        let is_written = |text| term::is_iri(text) && !xsd::is_datatype(text);
        let mut matters = Vec::from_iter((0..self.len() as TermNumber).map(|term| is_written(self.text(term))));
        matters[Self::THING as usize] = false;
        // Whoever is found to be in an intersection is in its members already, unless another rule has found it.
        let by_other_rules = self.joins.iter().filter(|step| !step.body[1].relation.is_class());
        let by_other_rules = HashSet::from_iter(by_other_rules.map(|step| step.head.term()));
        for &((predicate, object), step) in &self.steps {
            let trigger = object.filter(|_| predicate == Self::TYPE).unwrap_or(predicate);
            matters[trigger as usize] |= step.rule != Rule::Intersection || by_other_rules.contains(&trigger);
        }
        for condition in self.conditions.iter().filter(|it| it.rule != Rule::Range) {
            let terms = condition.terms.iter().filter(|&&(term, _)| !xsd::is_datatype(self.text(term)));
            terms.for_each(|&(term, _)| matters[term as usize] = true);
        }
        let mut bodies = HashMap::<_, Vec<_>>::default();
        for step in &self.joins {
            bodies.entry(step.head.term()).or_default().extend(step.body.map(|atom| atom.relation.term()));
        }
        for (&(_, _, filler), classes) in restrictions.implied.iter().filter(|(it, _)| it.0 == Quantifier::All) {
            classes.iter().for_each(|wider| bodies.entry(wider.class).or_default().push(filler));
        }
        let mut open = Vec::from_iter(bodies.keys().copied().filter(|&head| matters[head as usize]));
        while let Some(head) = open.pop() {
            let body = bodies.get(&head).into_iter().flatten();
            open.extend(body.filter(|&&term| !std::mem::replace(&mut matters[term as usize], true)));
        }
        matters
    }
}

fn member_of(class: TermNumber) -> TriplePattern {
    TriplePattern::new(PatternTerm::Subject, Rules::TYPE, PatternTerm::Fixed(class))
}
