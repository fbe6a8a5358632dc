//! From the statements of one source to the rules that it proposes.

use std::ops::ControlFlow;

use quadmill_rdf::Triple;
use quadmill_rdf::literal::Literal;
use quadmill_rdf::vocab::*;
use quadmill_rdf::xsd::Decimal;

use super::authority::{AxiomTerm, ProposedRule};
use super::{Rule, SchemaStatement};
use crate::string;

const OTHER_NUMBERS: &str = "a number of values other than 0 and 1";

/// Whether the object of this predicate is a list that belongs to an axiom.
#[inline]
pub fn heads_list(predicate: &[u8]) -> bool {
    matches!(
        predicate,
        OWL_INTERSECTION_OF
            | OWL_UNION_OF
            | OWL_ONE_OF
            | OWL_HAS_KEY
            | OWL_MEMBERS
            | OWL_DISTINCT_MEMBERS
            | OWL_PROPERTY_CHAIN_AXIOM
            | OWL_DISJOINT_UNION_OF
    )
}

/// What the triple is a part of, if OWL 2 RL has no rule for that.
#[inline]
pub fn lack_of_rule(triple: &Triple<'_>) -> Option<&'static str> {
    Some(match (triple.predicate, triple.object) {
        (RDF_TYPE, OWL_REFLEXIVE_PROPERTY) => "a reflexive property",
        (OWL_HAS_SELF, _) => "a restriction to itself",
        (OWL_MIN_CARDINALITY | OWL_MIN_QUALIFIED_CARDINALITY, _) => "a least number of values",
        (OWL_ON_DATA_RANGE, _) => "a number of values of a datatype",
        (OWL_ON_DATATYPE | OWL_DATATYPE_COMPLEMENT_OF, _) => "a datatype that is defined by another",
        (OWL_ON_PROPERTIES, _) => "a restriction on several properties",
        _ => return None,
    })
}

fn subject<'a>(statement: &SchemaStatement<'a>) -> AxiomTerm<'a> {
    AxiomTerm { text: statement.triple.subject, document: statement.subject_document }
}

fn object<'a>(statement: &SchemaStatement<'a>) -> AxiomTerm<'a> {
    AxiomTerm { text: statement.triple.object, document: statement.object_document }
}

/// What a statement proposes by itself.
pub fn simple_proposals(statement: SchemaStatement<'_>) -> impl Iterator<Item = ProposedRule<'_>> {
    let lacking = lack_of_rule(&statement.triple).map(|what| ProposedRule::without_rule(&statement, what));
    let proposals = Rule::of_triple(&statement.triple).iter().enumerate().map(move |(index, &rule)| {
        let terms = match (statement.triple.predicate, index) {
            (RDF_TYPE, _) => vec![subject(&statement)],
            (_, 0) => vec![subject(&statement), object(&statement)],
            _ => vec![object(&statement), subject(&statement)],
        };
        ProposedRule::new(rule, &[&statement], terms)
    });
    proposals.chain(lacking)
}

/// The statements that a source's axioms of several triples are made of.
pub struct CompoundAxioms<'a> {
    /// Distinct, by subject and predicate.
    statements: Vec<SchemaStatement<'a>>,
}

type Visit<'v, 'a, B> = &'v mut dyn FnMut(ProposedRule<'a>) -> ControlFlow<B>;

impl<'a> CompoundAxioms<'a> {
    /// Takes distinct statements in any order.
    pub fn new(mut statements: Vec<SchemaStatement<'a>>) -> Self {
        statements.sort_unstable_by_key(|statement| {
            (statement.triple.subject, statement.triple.predicate, statement.triple.object)
        });
        Self { statements }
    }

    /// Gives every proposal, in an order that depends only on the statements.
    pub fn proposals<B>(&self, visit: Visit<'_, 'a, B>) -> ControlFlow<B> {
        self.statements.iter().try_for_each(|head| match head.triple.predicate {
            OWL_INTERSECTION_OF => [Rule::Intersection, Rule::IntersectionBack]
                .into_iter()
                .try_for_each(|rule| visit(self.listing(rule, &[head], &[subject(head)]))),
            OWL_PROPERTY_CHAIN_AXIOM => visit(self.listing(Rule::Chain, &[head], &[subject(head)])),
            OWL_DISJOINT_UNION_OF => {
                visit(self.listing(Rule::Union, &[head], &[subject(head)]))?;
                visit(self.listing(Rule::AllDisjointClasses, &[head], &[]))
            }
            OWL_UNION_OF => visit(self.listing(Rule::Union, &[head], &[subject(head)])),
            OWL_ONE_OF => visit(self.listing(Rule::OneOf, &[head], &[subject(head)])),
            OWL_HAS_KEY => visit(self.listing(Rule::Key, &[head], &[subject(head)])),
            OWL_MEMBERS | OWL_DISTINCT_MEMBERS => self.members(head, visit),
            OWL_HAS_VALUE => [Rule::HasValue, Rule::HasValueBack]
                .into_iter()
                .try_for_each(|rule| self.restriction(rule, &[head], Some(object(head)), visit)),
            OWL_SOME_VALUES_FROM => {
                match head.triple.object {
                    OWL_THING => self.restriction(Rule::SomeValue, &[head], None, visit)?,
                    _ => self.restriction(Rule::SomeValueOfClass, &[head], Some(object(head)), visit)?,
                }
                self.restriction(Rule::NarrowerSomeValue, &[head], Some(object(head)), visit)
            }
            OWL_ALL_VALUES_FROM => [Rule::AllValues, Rule::WiderAllValues]
                .into_iter()
                .try_for_each(|rule| self.restriction(rule, &[head], Some(object(head)), visit)),
            OWL_MAX_CARDINALITY | OWL_CARDINALITY => match limit(head) {
                Some(0) => self.restriction(Rule::None, &[head], None, visit),
                Some(_) => self.restriction(Rule::AtMostOne, &[head], None, visit),
                None => visit(ProposedRule::without_rule(head, OTHER_NUMBERS)),
            },
            OWL_MAX_QUALIFIED_CARDINALITY | OWL_QUALIFIED_CARDINALITY => self.qualified(head, visit),
            OWL_TARGET_INDIVIDUAL => self.denial(Rule::DeniedIndividual, head, visit),
            OWL_TARGET_VALUE => self.denial(Rule::DeniedValue, head, visit),
            _ => ControlFlow::Continue(()),
        })
    }

    fn of(&self, subject: &[u8], predicate: &[u8]) -> &[SchemaStatement<'a>] {
        let key = |statement: &SchemaStatement<'a>| (statement.triple.subject, statement.triple.predicate);
        let rest =
            &self.statements[self.statements.partition_point(|statement| key(statement) < (subject, predicate))..];
        &rest[..rest.partition_point(|statement| key(statement) == (subject, predicate))]
    }

    /// The proposal of `heads`, with the members of the first one's list after `terms`.
    fn listing(&self, rule: Rule, heads: &[&SchemaStatement<'a>], terms: &[AxiomTerm<'a>]) -> ProposedRule<'a> {
        let mut proposal = ProposedRule::new(rule, heads, terms.to_vec());
        let (mut cell, mut visited) = (heads[0].triple.object, foldhash::HashSet::default());
        while cell != RDF_NIL {
            let fault = match (self.of(cell, RDF_FIRST), self.of(cell, RDF_REST)) {
                _ if !visited.insert(cell) => "runs in a circle",
                ([first], [rest]) => {
                    proposal.triples.extend([first.triple, rest.triple]);
                    proposal.terms.push(object(first));
                    cell = rest.triple.object;
                    continue;
                }
                ([], _) | (_, []) => "breaks off",
                _ => "branches",
            };
            return proposal.broken(format!("its list {fault} at {}", string(cell)));
        }
        if visited.is_empty() { proposal.broken("its list is empty".to_owned()) } else { proposal }
    }

    fn members<B>(&self, head: &SchemaStatement<'a>, visit: Visit<'_, 'a, B>) -> ControlFlow<B> {
        self.of(head.triple.subject, RDF_TYPE).iter().try_for_each(|kind| {
            let node_and_list = [subject(head), object(head)];
            let (rule, terms): (_, &[_]) = match (kind.triple.object, head.triple.predicate) {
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
        heads: &[&SchemaStatement<'a>],
        filler: Option<AxiomTerm<'a>>,
        visit: Visit<'_, 'a, B>,
    ) -> ControlFlow<B> {
        let properties = self.of(heads[0].triple.subject, OWL_ON_PROPERTY);
        if properties.is_empty() {
            let proposal = ProposedRule::new(rule, heads, vec![subject(heads[0])]);
            return visit(proposal.broken("this source gives the restriction no owl:onProperty".to_owned()));
        }
        properties.iter().try_for_each(|on| {
            let terms = [subject(on), object(on)].into_iter().chain(filler).collect();
            visit(ProposedRule::new(rule, &[heads, &[on]].concat(), terms))
        })
    }

    fn qualified<B>(&self, head: &SchemaStatement<'a>, visit: Visit<'_, 'a, B>) -> ControlFlow<B> {
        let classes = self.of(head.triple.subject, OWL_ON_CLASS);
        if classes.is_empty() {
            return visit(ProposedRule::without_rule(head, "a qualified number of values without owl:onClass"));
        }
        classes.iter().try_for_each(|on| match (limit(head), on.triple.object) {
            (Some(0), OWL_THING) => self.restriction(Rule::NoThing, &[head, on], None, visit),
            (Some(0), _) => self.restriction(Rule::NoneOfClass, &[head, on], Some(object(on)), visit),
            (Some(_), OWL_THING) => self.restriction(Rule::AtMostOneThing, &[head, on], None, visit),
            (Some(_), _) => self.restriction(Rule::AtMostOneOfClass, &[head, on], Some(object(on)), visit),
            (None, _) => visit(ProposedRule::without_rule(head, OTHER_NUMBERS)),
        })
    }

    fn denial<B>(&self, rule: Rule, target: &SchemaStatement<'a>, visit: Visit<'_, 'a, B>) -> ControlFlow<B> {
        let (node, properties) = (subject(target), self.of(target.triple.subject, OWL_ASSERTION_PROPERTY));
        let sources = self.of(target.triple.subject, OWL_SOURCE_INDIVIDUAL);
        if sources.is_empty() || properties.is_empty() {
            let fault = "this source gives the assertion no owl:sourceIndividual or no owl:assertionProperty";
            return visit(ProposedRule::new(rule, &[target], vec![node]).broken(fault.to_owned()));
        }
        sources.iter().try_for_each(|source| {
            properties.iter().try_for_each(|property| {
                let terms = vec![node, object(source), object(property), object(target)];
                visit(ProposedRule::new(rule, &[target, source, property], terms))
            })
        })
    }
}

/// The cardinality, if it is 0 or 1. Vocabularies write it in any numeric datatype, or in none.
fn limit(statement: &SchemaStatement<'_>) -> Option<usize> {
    let text = Literal::of(statement.triple.object)?.text();
    let number = Decimal::parse(&text).filter(|number| !number.is_negative && number.fraction.is_empty())?;
    ["", "1"].iter().position(|&digits| digits == number.whole)
}
