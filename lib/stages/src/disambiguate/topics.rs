//! The topics on which members can disagree, by the axioms.

use std::sync::Arc;

use foldhash::HashMap;
use quadmill_rdf::literal::Literal;
use quadmill_rdf::{Triple, term, xsd};
use quadmill_streaming::old::{Id, Result, Setup};

use super::Trait;
use crate::reason::{Condition, Focus, Rules, Term};
use crate::schema::Rule;

/// Two agree if they are equal in either part.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value {
    /// Stands for what it means.
    pub value: u64,
    /// Stands for its text in lower case.
    pub text: u64,
}

impl Value {
    fn plain(value: u64) -> Self {
        Self { value, text: value }
    }

    /// A term of a list whose source may keep only its own terms apart from others.
    fn listed(term: Id, is_own: bool) -> Self {
        Self { value: term.bits(), text: if is_own { term.bits() } else { 0 } }
    }

    fn of_literal(term: &[u8], literal: &Literal<'_>) -> Self {
        let value = xsd::value(literal).map_or(Id::of(term), |value| Id::of(value.as_bytes()));
        Self { value: value.bits(), text: Id::of(literal.text().to_lowercase().as_bytes()).bits() }
    }
}

/// The value on an axiom's topic of whoever has a certain class, or any value of a certain property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub struct Seat {
    pub topic: Id,
    pub value: Value,
    pub rule: Rule,
    /// That class or property.
    pub term: Term,
}

/// What a statement of a property says on a topic.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    /// Its subject is not its object.
    Parts(Rule),
    /// Its literal is the only one.
    Fixes,
    /// It does not hold the other way.
    Points,
    /// No other property of the topic holds between its ends.
    Excludes(Id, Value, Rule),
    /// Its subject takes the seats of the property.
    Seats,
}

/// The constraints that a merge can break.
pub struct Topics {
    /// The rules that they are from.
    pub rules: Arc<Rules>,
    seats: HashMap<Id, Vec<Seat>>,
    effects: HashMap<Term, Vec<Effect>>,
    marks: Arc<Vec<bool>>,
}

impl Topics {
    /// The topics of a job's side files.
    pub fn of_job(setup: &Setup) -> Result<Arc<Self>> {
        let rules = Rules::of_job(setup)?;
        setup.shared(|| Ok(Self::new(&rules)))
    }

    fn new(rules: &Arc<Rules>) -> Self {
        let marks = Arc::new(vec![false; rules.len()]);
        let mut this = Self { rules: rules.clone(), seats: HashMap::default(), effects: HashMap::default(), marks };
        this.effect(Rules::DIFFERENT_FROM, Effect::Parts(Rule::Different));
        rules.conditions().iter().for_each(|condition| this.add(condition));
        // Many sources state one axiom.
        for seats in this.seats.values_mut() {
            seats.sort_unstable();
            seats.dedup();
        }
        for effects in this.effects.values_mut() {
            effects.sort_unstable();
            effects.dedup();
        }
        this
    }

    fn add(&mut self, Condition { rule, terms, .. }: &Condition) {
        let (rule, rules) = (*rule, self.rules.clone());
        // Either owner may keep a pair apart.
        let listed = |&(term, is_own): &(Term, bool)| Value::listed(rules.id(term), is_own || terms.len() == 2);
        let mut values: Vec<_> = terms.iter().map(listed).collect();
        values.sort_unstable();
        let topic =
            values.iter().fold(Id::of(rule.name().as_bytes()), |id, value| id.salted(value.value).salted(value.text));
        match rule {
            Rule::DisjointClasses | Rule::Complement | Rule::AllDisjointClasses => {
                terms.iter().for_each(|term| self.seat(false, Seat { topic, value: listed(term), rule, term: term.0 }));
            }
            Rule::None | Rule::NoThing => {
                self.seat(false, Seat { topic, value: Value::plain(0), rule, term: terms[0].0 });
                self.seat(true, Seat { topic, value: Value::plain(1), rule, term: terms[1].0 });
                self.effect(terms[1].0, Effect::Seats);
            }
            Rule::DisjointProperties | Rule::AllDisjointProperties => {
                terms.iter().for_each(|term| self.effect(term.0, Effect::Excludes(topic, listed(term), rule)));
            }
            Rule::Irreflexive => self.effect(terms[0].0, Effect::Parts(rule)),
            Rule::Asymmetric => self.effect(terms[0].0, Effect::Points),
            Rule::Functional => self.effect(terms[0].0, Effect::Fixes),
            _ => {}
        }
    }

    fn seat(&mut self, is_property: bool, seat: Seat) {
        self.seats.entry(self.key(seat.term, is_property)).or_default().push(seat);
        Arc::make_mut(&mut self.marks)[seat.term as usize] = true;
    }

    fn effect(&mut self, property: Term, effect: Effect) {
        self.effects.entry(property).or_default().push(effect);
        Arc::make_mut(&mut self.marks)[property as usize] = true;
    }

    fn key(&self, term: Term, is_property: bool) -> Id {
        if is_property { self.rules.id(term).salted(1) } else { self.rules.id(term) }
    }

    /// The consequences that give traits.
    pub fn focus(&self) -> Focus {
        Focus::Marked(self.marks.clone())
    }

    /// The seats of the key of a [`Trait::Seated`].
    pub fn seats(&self, key: Id) -> &[Seat] {
        self.seats.get(&key).map_or(&[], Vec::as_slice)
    }

    /// Gives the traits in a triple of this predicate, and of this class if it is a membership. Each comes with its
    /// member, and with the neighbour that its topic waits for.
    pub fn traits(
        &self,
        triple: Triple<'_>,
        (predicate, class): (Term, Option<Term>),
        statement: &[u8],
        visit: &mut impl FnMut(Id, Option<Id>, Trait<'_>) -> Result<()>,
    ) -> Result<()> {
        if term::is_literal(triple.subject) {
            return Ok(());
        }
        let (set, subject) = (Id::default(), Id::of(triple.subject));
        let seated = |key| Trait::Seated { set, key, member: subject, statement };
        if let Some(class) = class {
            return visit(subject, None, seated(self.key(class, false)));
        }
        let (property, object, terms) = (self.rules.id(predicate), Id::of(triple.object), triple.predicate);
        for &effect in self.effects.get(&predicate).into_iter().flatten() {
            let mut take = |member, neighbour, topic, Value { value, text }, rule| {
                visit(member, neighbour, Trait::Stance { set, topic, member, value, text, rule, terms, statement })
            };
            let mut ends = [(subject, object), (object, subject)].into_iter().zip(0..);
            match (effect, Literal::of(triple.object)) {
                (Effect::Parts(rule), _) => {
                    ends.try_for_each(|((member, _), end)| take(member, None, triple.id(), Value::plain(end), rule))?;
                }
                (Effect::Fixes, Some(literal)) => {
                    take(subject, None, property, Value::of_literal(triple.object, &literal), Rule::Functional)?;
                }
                (Effect::Fixes, None) => {}
                (Effect::Points, _) => ends.try_for_each(|((member, other), end)| {
                    take(member, Some(other), property, Value::plain(end), Rule::Asymmetric)
                })?,
                (Effect::Excludes(topic, value, rule), _) => {
                    ends.try_for_each(|((member, other), end)| {
                        take(member, Some(other), topic.salted(end), value, rule)
                    })?;
                }
                (Effect::Seats, _) => visit(subject, None, seated(self.key(predicate, true)))?,
            }
        }
        Ok(())
    }
}
