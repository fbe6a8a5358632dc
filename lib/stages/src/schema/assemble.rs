//! From the statements of one source to the rules that it claims.

use std::ops::ControlFlow;

use quadmill_rdf::literal::Literal;
use quadmill_rdf::vocab::*;
use quadmill_rdf::xsd::Decimal;

use super::judge::{Claim, Term};
use super::{Rule, Statement};
use crate::string;

/// Whether the object of this predicate is a list that belongs to an axiom.
#[inline]
pub fn heads_list(predicate: &[u8]) -> bool {
    matches!(
        predicate,
        OWL_INTERSECTION_OF | OWL_UNION_OF | OWL_ONE_OF | OWL_HAS_KEY | OWL_MEMBERS | OWL_DISTINCT_MEMBERS
    )
}

fn subject<'a>(statement: &Statement<'a>) -> Term<'a> {
    Term { text: statement.subject, document: statement.subject_document }
}

fn object<'a>(statement: &Statement<'a>) -> Term<'a> {
    Term { text: statement.object, document: statement.object_document }
}

/// What a statement claims by itself.
pub fn simple_claims(statement: Statement<'_>) -> impl Iterator<Item = Claim<'_>> {
    Rule::of_triple(&statement.triple()).iter().enumerate().map(move |(index, &rule)| {
        let terms = match (statement.predicate, index) {
            (RDF_TYPE, _) => vec![subject(&statement)],
            (_, 0) => vec![subject(&statement), object(&statement)],
            _ => vec![object(&statement), subject(&statement)],
        };
        Claim::new(rule, &[&statement], terms)
    })
}

/// The statements that a source's axioms of several triples are made of.
pub struct Compounds<'a> {
    /// Distinct, by subject and predicate.
    statements: Vec<Statement<'a>>,
}

type Visit<'v, 'a, B> = &'v mut dyn FnMut(Claim<'a>) -> ControlFlow<B>;

impl<'a> Compounds<'a> {
    /// Takes distinct statements in any order.
    pub fn new(mut statements: Vec<Statement<'a>>) -> Self {
        statements.sort_unstable_by_key(|statement| (statement.subject, statement.predicate, statement.object));
        Self { statements }
    }

    /// Whether a source with this statement needs its lists.
    pub fn need_lists(statement: &Statement<'_>) -> bool {
        heads_list(statement.predicate)
    }

    /// Gives every claim, in an order that depends only on the statements.
    pub fn claims<B>(&self, visit: Visit<'_, 'a, B>) -> ControlFlow<B> {
        self.statements.iter().try_for_each(|head| match head.predicate {
            OWL_INTERSECTION_OF => visit(self.listing(Rule::Intersection, &[head], &[subject(head)])),
            OWL_UNION_OF => visit(self.listing(Rule::Union, &[head], &[subject(head)])),
            OWL_ONE_OF => visit(self.listing(Rule::OneOf, &[head], &[subject(head)])),
            OWL_HAS_KEY => visit(self.listing(Rule::Key, &[head], &[subject(head)])),
            OWL_MEMBERS | OWL_DISTINCT_MEMBERS => self.members(head, visit),
            OWL_HAS_VALUE => [Rule::HasValue, Rule::HasValueBack]
                .into_iter()
                .try_for_each(|rule| self.restriction(rule, &[head], Some(object(head)), visit)),
            OWL_SOME_VALUES_FROM => self.restriction(Rule::SomeValue, &[head], None, visit),
            OWL_MAX_CARDINALITY | OWL_CARDINALITY => match limit(head) {
                Some(0) => self.restriction(Rule::None, &[head], None, visit),
                Some(_) => self.restriction(Rule::AtMostOne, &[head], None, visit),
                None => ControlFlow::Continue(()),
            },
            OWL_MAX_QUALIFIED_CARDINALITY | OWL_QUALIFIED_CARDINALITY => self.qualified(head, visit),
            OWL_TARGET_INDIVIDUAL => self.denial(Rule::DeniedIndividual, head, visit),
            OWL_TARGET_VALUE => self.denial(Rule::DeniedValue, head, visit),
            _ => ControlFlow::Continue(()),
        })
    }

    fn of(&self, subject: &[u8], predicate: &[u8]) -> &[Statement<'a>] {
        let key = |statement: &Statement<'a>| (statement.subject, statement.predicate);
        let rest =
            &self.statements[self.statements.partition_point(|statement| key(statement) < (subject, predicate))..];
        &rest[..rest.partition_point(|statement| key(statement) == (subject, predicate))]
    }

    /// The claim of `heads`, with the members of the first one's list after `terms`.
    fn listing(&self, rule: Rule, heads: &[&Statement<'a>], terms: &[Term<'a>]) -> Claim<'a> {
        let mut claim = Claim::new(rule, heads, terms.to_vec());
        let (mut cell, mut visited) = (heads[0].object, foldhash::HashSet::default());
        while cell != RDF_NIL {
            let fault = match (self.of(cell, RDF_FIRST), self.of(cell, RDF_REST)) {
                _ if !visited.insert(cell) => "runs in a circle",
                ([first], [rest]) => {
                    claim.triples.extend([first.triple(), rest.triple()]);
                    claim.terms.push(object(first));
                    cell = rest.object;
                    continue;
                }
                ([], _) | (_, []) => "breaks off",
                _ => "branches",
            };
            return claim.broken(format!("its list {fault} at {}", string(cell)));
        }
        if visited.is_empty() { claim.broken("its list is empty".to_owned()) } else { claim }
    }

    fn members<B>(&self, head: &Statement<'a>, visit: Visit<'_, 'a, B>) -> ControlFlow<B> {
        self.of(head.subject, RDF_TYPE).iter().try_for_each(|kind| {
            let node_and_list = [subject(head), object(head)];
            let (rule, terms): (_, &[_]) = match (kind.object, head.predicate) {
                (OWL_ALL_DIFFERENT, OWL_MEMBERS) => (Rule::AllDifferent, &node_and_list),
                (OWL_ALL_DIFFERENT, _) => (Rule::AllDistinct, &node_and_list),
                (OWL_ALL_DISJOINT_CLASSES, OWL_MEMBERS) => (Rule::AllDisjointClasses, &[]),
                (OWL_ALL_DISJOINT_PROPERTIES, OWL_MEMBERS) => (Rule::AllDisjointProperties, &[]),
                _ => return ControlFlow::Continue(()),
            };
            visit(self.listing(rule, &[head, kind], terms))
        })
    }

    fn restriction<B>(
        &self,
        rule: Rule,
        heads: &[&Statement<'a>],
        filler: Option<Term<'a>>,
        visit: Visit<'_, 'a, B>,
    ) -> ControlFlow<B> {
        let properties = self.of(heads[0].subject, OWL_ON_PROPERTY);
        if properties.is_empty() {
            let claim = Claim::new(rule, heads, vec![subject(heads[0])]);
            return visit(claim.broken("this source gives the restriction no owl:onProperty".to_owned()));
        }
        properties.iter().try_for_each(|on| {
            let terms = [subject(on), object(on)].into_iter().chain(filler).collect();
            visit(Claim::new(rule, &[heads, &[on]].concat(), terms))
        })
    }

    fn qualified<B>(&self, head: &Statement<'a>, visit: Visit<'_, 'a, B>) -> ControlFlow<B> {
        self.of(head.subject, OWL_ON_CLASS).iter().try_for_each(|on| match (limit(head), on.object) {
            (Some(0), OWL_THING) => self.restriction(Rule::NoThing, &[head, on], None, visit),
            (Some(0), _) => self.restriction(Rule::NoneOfClass, &[head, on], Some(object(on)), visit),
            (Some(_), OWL_THING) => self.restriction(Rule::AtMostOneThing, &[head, on], None, visit),
            _ => ControlFlow::Continue(()),
        })
    }

    fn denial<B>(&self, rule: Rule, target: &Statement<'a>, visit: Visit<'_, 'a, B>) -> ControlFlow<B> {
        let (node, properties) = (subject(target), self.of(target.subject, OWL_ASSERTION_PROPERTY));
        let sources = self.of(target.subject, OWL_SOURCE_INDIVIDUAL);
        if sources.is_empty() || properties.is_empty() {
            let fault = "this source gives the assertion no owl:sourceIndividual or no owl:assertionProperty";
            return visit(Claim::new(rule, &[target], vec![node]).broken(fault.to_owned()));
        }
        sources.iter().try_for_each(|source| {
            properties.iter().try_for_each(|property| {
                let terms = vec![node, object(source), object(property), object(target)];
                visit(Claim::new(rule, &[target, source, property], terms))
            })
        })
    }
}

/// The cardinality, if it is 0 or 1. Vocabularies write it in any numeric datatype, or in none.
fn limit(statement: &Statement<'_>) -> Option<usize> {
    let text = Literal::of(statement.object)?.text();
    let number = Decimal::parse(&text).filter(|number| !number.is_negative && number.fraction.is_empty())?;
    ["", "1"].iter().position(|&digits| digits == number.whole)
}
