//! What follows about classes and properties: the rules scm-* of OWL 2 RL (Bonatti et al., Table A.2).

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use foldhash::HashSet;
use quadmill_rdf::{term, vocab};
use quadmill_streaming::records;

use super::{PatternTerm, Relation, RuleStep, Rules, TermNumber, TriplePattern, UNLIMITED};
use crate::rank::Rank;
use crate::schema::Rule;

/// A hierarchy n deep has n²/2 subsumptions, so those of a term with more ancestors than this are not worked out.
pub const MOST_ANCESTORS: usize = 500;

records! {
    /// An axiom has this class or property.
    pub struct Mention<'a> { #[group] term: &'a [u8], #[sort] rule: Rule, #[sort] source: &'a [u8] }
}

/// A term that is at least as wide as the start.
#[derive(Clone, Copy)]
pub struct Ancestor {
    /// The class or property.
    pub term: TermNumber,
    /// The rank of the weakest axiom on the strongest way to it.
    pub rank: Rank,
    /// The place of the ancestor before it on that way, and the axiom in between.
    via: Option<(usize, Option<u32>)>,
}

/// The steps that every triple of a relation sets off.
fn steps(rules: &Rules, relation: Relation) -> impl Iterator<Item = &RuleStep> {
    rules.steps(match relation.is_class() {
        true => TriplePattern::new(PatternTerm::Subject, Rules::TYPE, PatternTerm::Fixed(relation.term())),
        false => TriplePattern::new(PatternTerm::Subject, relation.term(), PatternTerm::Object),
    })
}

/// A class or a property and all wider ones, the strongest first, unless they are more than [`MOST_ANCESTORS`].
pub fn ancestors(rules: &Rules, start: Relation) -> Option<Vec<Ancestor>> {
    let (mut found, mut settled) = (Vec::new(), HashSet::default());
    let mut queue = BinaryHeap::from([(UNLIMITED, Reverse((0u32, start.term(), None)))]);
    while let Some((rank, Reverse((distance, term, via)))) = queue.pop() {
        if !settled.insert(term) {
            continue;
        }
        for step in steps(rules, if start.is_class() { Relation::class(term) } else { Relation::property(term) }) {
            let wider = match (step.result.subject, step.result.object) {
                (PatternTerm::Subject, _) if start.is_class() => step.result.class(),
                (PatternTerm::Subject, PatternTerm::Object) => Some(step.result.predicate),
                _ => None,
            };
            let entry = |wider| (rank.min(step.rank), Reverse((distance + 1, wider, Some((found.len(), step.axiom)))));
            queue.extend(wider.filter(|wider| !settled.contains(wider)).map(entry));
        }
        if found.len() > MOST_ANCESTORS {
            return None;
        }
        found.push(Ancestor { term, rank, via });
    }
    Some(found)
}

/// The places of the axioms on the way to one of the ancestors, in order.
fn way(ancestors: &[Ancestor], place: usize) -> Vec<u32> {
    let links = std::iter::successors(ancestors[place].via, |&(before, _)| ancestors[before].via);
    Vec::from_iter(links.filter_map(|(_, axiom)| axiom)).into_iter().rev().collect()
}

/// The rank of a triple about a class or a property, and the places of its axioms if they were asked for.
pub type Derived = (Rank, Vec<u32>);

/// What follows about one term, by predicate and object.
#[derive(Default)]
pub struct Subsumptions {
    /// Without tautologies and blank nodes.
    pub triples: BTreeMap<(&'static [u8], TermNumber), Derived>,
    /// Whether some are missing for [`MOST_ANCESTORS`].
    pub is_cut_short: bool,
    with_axioms: bool,
}

impl Subsumptions {
    /// Those of a term, as a class and as a property.
    pub fn of(rules: &Rules, term: TermNumber, with_axioms: bool) -> Self {
        let mut this = Self { with_axioms, ..Self::default() };
        this.add_wider(rules, Relation::class, term, [vocab::RDFS_SUB_CLASS_OF, vocab::OWL_EQUIVALENT_CLASS]);
        let predicates = [vocab::RDFS_SUB_PROPERTY_OF, vocab::OWL_EQUIVALENT_PROPERTY];
        let properties = this.add_wider(rules, Relation::property, term, predicates);
        for (place, property) in properties.iter().enumerate() {
            for step in steps(rules, Relation::property(property.term)) {
                let (predicate, class) = match (step.rule, step.result.class()) {
                    (Rule::Domain, Some(class)) => (vocab::RDFS_DOMAIN, class),
                    (Rule::Range, Some(class)) => (vocab::RDFS_RANGE, class),
                    _ => continue,
                };
                let classes = this.ancestors(rules, Relation::class(class));
                for (further, class) in classes.iter().enumerate() {
                    let axioms =
                        || [way(&properties, place), Vec::from_iter(step.axiom), way(&classes, further)].concat();
                    this.add(rules, (predicate, class.term), property.rank.min(step.rank).min(class.rank), axioms);
                }
            }
        }
        this
    }

    fn ancestors(&mut self, rules: &Rules, start: Relation) -> Vec<Ancestor> {
        let found = ancestors(rules, start);
        self.is_cut_short |= found.is_none();
        found.unwrap_or_default()
    }

    fn add_wider(
        &mut self,
        rules: &Rules,
        relation: fn(TermNumber) -> Relation,
        term: TermNumber,
        [narrower, equivalent]: [&'static [u8]; 2],
    ) -> Vec<Ancestor> {
        let found = self.ancestors(rules, relation(term));
        let leads_back = |step: &RuleStep| step.result.class().unwrap_or(step.result.predicate) == term;
        let may_be_on_cycle = found.iter().skip(1).any(|wider| steps(rules, relation(wider.term)).any(leads_back));
        for (place, wider) in found.iter().enumerate().skip(1) {
            self.add(rules, (narrower, wider.term), wider.rank, || way(&found, place));
            let further = if may_be_on_cycle { self.ancestors(rules, relation(wider.term)) } else { Vec::new() };
            if let Some(back) = further.iter().position(|it| it.term == term) {
                let axioms = || [way(&found, place), way(&further, back)].concat();
                self.add(rules, (equivalent, wider.term), wider.rank.min(further[back].rank), axioms);
            }
        }
        found
    }

    fn add(&mut self, rules: &Rules, key: (&'static [u8], TermNumber), rank: Rank, axioms: impl Fn() -> Vec<u32>) {
        let object = rules.text(key.1);
        let says_something = term::is_iri(object) && !matches!(object, vocab::OWL_THING | vocab::RDFS_RESOURCE);
        if says_something && self.triples.get(&key).is_none_or(|(known, _)| rank > *known) {
            self.triples.insert(key, (rank, if self.with_axioms { axioms() } else { Vec::new() }));
        }
    }
}
