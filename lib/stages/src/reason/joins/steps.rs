//! From an axiom to rules of two atoms.

use quadmill_rdf::{Triple, vocab};
use quadmill_streaming::Id;

use crate::rank::Rank;
use crate::reason::{End, Rules, TermNumber};
use crate::schema::{Axiom, Rule};

/// A class or a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Relation(u32);

#[allow(missing_docs)]
impl Relation {
    pub fn class(term: TermNumber) -> Self {
        Self(term << 1 | 1)
    }

    pub fn property(term: TermNumber) -> Self {
        Self(term << 1)
    }

    /// That of a triple, with its ends, if an axiom has it. A member of a class is at both ends.
    pub fn of<'a>(triple: &Triple<'a>, rules: &Rules) -> Option<(Self, [&'a [u8]; 2])> {
        Some(match triple.predicate {
            vocab::RDF_TYPE => (Self::class(rules.term(triple.object)?), [triple.subject; 2]),
            property => (Self::property(rules.term(property)?), [triple.subject, triple.object]),
        })
    }

    pub fn term(self) -> TermNumber {
        self.0 >> 1
    }

    pub fn is_class(self) -> bool {
        self.0 & 1 == 1
    }

    /// Its triple between these ends.
    #[inline]
    pub fn triple<'a>(self, [subject, object]: [&'a [u8]; 2], rules: &'a Rules) -> Triple<'a> {
        let term = rules.text(self.term());
        if self.is_class() { Triple::new(subject, vocab::RDF_TYPE, term) } else { Triple::new(subject, term, object) }
    }
}

/// One of the two triples that a step joins.
#[derive(Clone, Copy, Debug)]
pub struct Atom {
    /// What it is of.
    pub relation: Relation,
    /// Where it has the term that the two share.
    pub shared: End,
}

impl Atom {
    /// Its subject and object.
    #[inline]
    pub fn ends<T: Copy>(self, via: T, other: T) -> [T; 2] {
        match self.shared {
            _ if self.relation.is_class() => [via, via],
            End::Subject => [via, other],
            End::Object => [other, via],
        }
    }
}

/// A term of a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variable {
    /// The one that the atoms share.
    Via,
    /// The other end of the first atom.
    First,
    /// That of the second.
    Second,
}

/// A rule of two atoms. If one is of a class, the first is.
#[derive(Clone, Debug)]
pub struct JoinStep {
    /// The same in every run.
    pub id: Id,
    /// The [key](key_of) of its axiom.
    pub key: Id,
    /// The place of that axiom among those that were added.
    pub axiom: u32,
    /// That of the axiom.
    pub rank: Rank,
    /// What it needs.
    pub body: [Atom; 2],
    /// What it infers.
    pub head: Relation,
    /// The subject and the object of that.
    pub ends: [Variable; 2],
}

impl JoinStep {
    /// Whether it joins two properties, and so can infer more than it is given.
    #[inline]
    pub fn is_quadratic(&self) -> bool {
        !self.body[0].relation.is_class()
    }

    /// Whether it joins two paths of one property to a longer one.
    #[inline]
    pub fn is_transitive(&self) -> bool {
        self.is_quadratic() && self.body.iter().all(|atom| atom.relation == self.head)
    }

    /// The length of what it makes of facts of these lengths, unless it does not match them.
    #[inline]
    pub fn length(&self, [first, second]: [u32; 2]) -> Option<u32> {
        if !self.is_transitive() {
            return Some(1);
        }
        (first.is_power_of_two() && second <= first).then(|| first.saturating_add(second))
    }

    /// The ends of its head for the values of the [`Variable`]s, unless it would say that a term is itself.
    #[inline]
    pub fn head_ends<T: Copy + PartialEq>(&self, values: [T; 3]) -> Option<[T; 2]> {
        let ends = self.ends.map(|variable| values[variable as usize]);
        (ends[0] != ends[1] || self.head != Relation::property(Rules::SAME_AS)).then_some(ends)
    }

    /// The ends of its two atoms, given those of its head.
    pub fn body_ends<T: Copy>(&self, head: [T; 2], via: T) -> [[T; 2]; 2] {
        let value = |variable| self.ends.iter().position(|&own| own == variable).map_or(via, |end| head[end]);
        [self.body[0].ends(via, value(Variable::First)), self.body[1].ends(via, value(Variable::Second))]
    }
}

/// What the axioms share that say the same in several sources.
pub fn key_of(axiom: &Axiom<'_>) -> Id {
    Id::of(axiom.rule.name().as_bytes()).and(Id::of(axiom.terms.0))
}

/// The atoms, the head and its ends.
type Shape = ([Atom; 2], Relation, [Variable; 2]);

/// The steps of an axiom. Where one is not enough, `part` gives the terms that stand for its nth partial result.
pub fn steps_of(rule: Rule, terms: &[TermNumber], mut part: impl FnMut(usize) -> TermNumber) -> Vec<Shape> {
    use Variable::{First, Second, Via};
    let class = |term| Atom { relation: Relation::class(term), shared: End::Subject };
    let [from, to] = End::BOTH.map(|shared| move |term| Atom { relation: Relation::property(term), shared });
    let chain = |first, second, head| ([to(first), from(second)], Relation::property(head), [First, Second]);
    let both = |first, second, head| ([class(first), class(second)], Relation::class(head), [Via, Via]);
    let mut fold = |members: &[TermNumber], head, shape: &dyn Fn(TermNumber, TermNumber, TermNumber) -> Shape| {
        let (mut so_far, mut steps) = (members[0], Vec::new());
        for (place, &next) in members.iter().enumerate().skip(1) {
            let result = if place + 1 == members.len() { head } else { part(place) };
            steps.push(shape(std::mem::replace(&mut so_far, result), next, result));
        }
        steps
    };
    match (rule, terms) {
        (Rule::Transitive, &[p]) => vec![chain(p, p, p)],
        (Rule::Chain, [head, links @ ..]) if links.len() > 1 => fold(links, *head, &chain),
        (Rule::IntersectionBack, [head, members @ ..]) if members.len() > 1 => fold(members, *head, &both),
        (Rule::SomeValueOfClass, &[r, p, c]) => vec![([class(c), to(p)], Relation::class(r), [Second; 2])],
        (Rule::AllValues, &[r, p, c]) => vec![([class(r), from(p)], Relation::class(c), [Second; 2])],
        (Rule::AtMostOneOfClass, &[r, p, c]) => {
            let [qualified, restricted] = [0, 1].map(part);
            vec![
                ([class(c), to(p)], Relation::property(qualified), [Second, Via]),
                ([class(r), from(qualified)], Relation::property(restricted), [Via, Second]),
                ([from(restricted); 2], Relation::property(Rules::SAME_AS), [First, Second]),
            ]
        }
        _ => Vec::new(),
    }
}
