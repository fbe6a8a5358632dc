//! The constraints that a merge can break, and the values that statements give members under them.

use std::sync::Arc;

use foldhash::HashMap;
use quadmill_rdf::value::Reading;
use quadmill_rdf::{Triple, term};
use quadmill_streaming::{Id, Result, Table};

use super::Trait;
use crate::reason::{Condition, ConsequenceCache, Focus, Rules, TermNumber};
use crate::schema::{Axiom, Rule};

/// Two agree if they are equal in either part, or if one is a more precise form of the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value {
    /// Stands for what it means.
    pub meaning: u64,
    /// Stands for its text in lower case.
    pub text: u64,
}

impl Value {
    fn plain(meaning: u64) -> Self {
        Self { meaning, text: meaning }
    }

    /// A term of a list whose source may keep only its own terms apart from others.
    fn listed(term: Id, is_own: bool) -> Self {
        Self { meaning: term.bits(), text: if is_own { term.bits() } else { 0 } }
    }

    fn of_literal(reading: &Reading) -> Self {
        Self {
            meaning: Id::of(&reading.canonical).bits(),
            text: Self::text_of(reading.text.as_deref().unwrap_or_default()),
        }
    }

    /// The `text` of each value that says the same as a literal, less precisely.
    pub fn coarser_texts(literal: &[u8]) -> Box<[u64]> {
        Reading::of(literal).coarser.iter().map(|text| Self::text_of(text)).collect()
    }

    fn text_of(text: &str) -> u64 {
        Id::of(text.as_bytes()).bits()
    }
}

/// The value under a constraint of whoever has a certain class, or any value of a certain property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs)]
pub struct ClassValue {
    pub constraint: Id,
    pub value: Value,
    pub rule: Rule,
    /// That class or property.
    pub term: TermNumber,
}

/// What a statement of a property says under a constraint.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    /// Its subject is not its object.
    DistinctEnds(Rule),
    /// Its literal is the only one.
    OnlyLiteral,
    /// It does not hold the other way.
    OneWay,
    /// No other property of the constraint holds between its ends.
    Excludes(Id, Value, Rule),
    /// Its subject has the [`ClassValue`]s of the property.
    SubjectClass,
}

/// The constraints that a merge can break.
pub struct MergeConstraints {
    /// The rules that they are from.
    pub rules: Arc<Rules>,
    class_values: HashMap<Id, Vec<ClassValue>>,
    effects: HashMap<TermNumber, Vec<Effect>>,
    marks: Arc<Vec<bool>>,
}

impl MergeConstraints {
    /// Those of a job's axioms.
    pub fn load(axioms: &Table<Axiom<'static>, Rules>) -> Result<Arc<Self>> {
        let rules = Rules::load(axioms, None)?;
        axioms.shared(|| Ok(Self::new(&rules)))
    }

    fn new(rules: &Arc<Rules>) -> Self {
        let marks = Arc::new(vec![false; rules.len()]);
        let mut this =
            Self { rules: rules.clone(), class_values: HashMap::default(), effects: HashMap::default(), marks };
        this.effect(Rules::DIFFERENT_FROM, Effect::DistinctEnds(Rule::Different));
        rules.conditions().iter().for_each(|condition| this.add(condition));
        // Many sources state one axiom.
        for values in this.class_values.values_mut() {
            values.sort_unstable();
            values.dedup();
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
        let listed = |&(term, is_own): &(TermNumber, bool)| Value::listed(rules.id(term), is_own || terms.len() == 2);
        let mut values: Vec<_> = terms.iter().map(listed).collect();
        values.sort_unstable();
        let constraint =
            values.iter().fold(Id::of(rule.name().as_bytes()), |id, value| id.salted(value.meaning).salted(value.text));
        match rule {
            Rule::DisjointClasses | Rule::Complement | Rule::AllDisjointClasses => {
                terms.iter().for_each(|term| {
                    self.class_value(false, ClassValue { constraint, value: listed(term), rule, term: term.0 })
                });
            }
            Rule::None | Rule::NoThing => {
                self.class_value(false, ClassValue { constraint, value: Value::plain(0), rule, term: terms[0].0 });
                self.class_value(true, ClassValue { constraint, value: Value::plain(1), rule, term: terms[1].0 });
                self.effect(terms[1].0, Effect::SubjectClass);
            }
            Rule::DisjointProperties | Rule::AllDisjointProperties => {
                terms.iter().for_each(|term| self.effect(term.0, Effect::Excludes(constraint, listed(term), rule)));
            }
            Rule::Irreflexive => self.effect(terms[0].0, Effect::DistinctEnds(rule)),
            Rule::Asymmetric => self.effect(terms[0].0, Effect::OneWay),
            Rule::Functional => self.effect(terms[0].0, Effect::OnlyLiteral),
            _ => {}
        }
    }

    fn class_value(&mut self, is_property: bool, value: ClassValue) {
        self.class_values.entry(self.class(value.term, is_property)).or_default().push(value);
        Arc::make_mut(&mut self.marks)[value.term as usize] = true;
    }

    fn effect(&mut self, property: TermNumber, effect: Effect) {
        self.effects.entry(property).or_default().push(effect);
        Arc::make_mut(&mut self.marks)[property as usize] = true;
    }

    /// Stands for a class, or for all who have a value of a property.
    fn class(&self, term: TermNumber, is_property: bool) -> Id {
        if is_property { self.rules.id(term).salted(1) } else { self.rules.id(term) }
    }

    /// Finds the consequences that give traits.
    pub fn consequences(&self) -> ConsequenceCache {
        ConsequenceCache::new(&self.rules, Focus::Marked(self.marks.clone()))
    }

    /// The values of the class of a [`Trait::InClass`].
    pub fn class_values(&self, class: Id) -> &[ClassValue] {
        self.class_values.get(&class).map_or(&[], Vec::as_slice)
    }

    /// Gives the traits in a triple of this predicate, and of this class if it is a membership. Each comes with its
    /// member, and with the neighbour that its constraint waits for.
    pub fn traits(
        &self,
        triple: Triple<'_>,
        (predicate, class): (TermNumber, Option<TermNumber>),
        statement: &[u8],
        visit: &mut impl FnMut(Id, Option<Id>, Trait<'_>) -> Result<()>,
    ) -> Result<()> {
        if term::is_value(triple.subject) {
            return Ok(());
        }
        let (set, subject) = (Id::default(), Id::of(triple.subject));
        let in_class = |class| Trait::InClass { set, class, member: subject, statement };
        if let Some(class) = class {
            return visit(subject, None, in_class(self.class(class, false)));
        }
        let (predicate_id, object) = (self.rules.id(predicate), Id::of(triple.object));
        let ends = [(0, subject, object), (1, object, subject)];
        for &effect in self.effects.get(&predicate).into_iter().flatten() {
            let mut give = |member, neighbour, constraint, (Value { meaning, text }, precise), rule| {
                let property = triple.predicate;
                visit(
                    member,
                    neighbour,
                    Trait::Value { set, constraint, member, meaning, text, precise, rule, property, statement },
                )
            };
            match effect {
                Effect::DistinctEnds(rule) => {
                    for (end, member, _) in ends {
                        give(member, None, triple.id(), (Value::plain(end), &[][..]), rule)?;
                    }
                }
                Effect::OnlyLiteral if term::is_literal(triple.object) => {
                    let reading = Reading::of(triple.object);
                    let precise = if reading.coarser.is_empty() { b"" } else { triple.object };
                    give(subject, None, predicate_id, (Value::of_literal(&reading), precise), Rule::Functional)?;
                }
                Effect::OnlyLiteral => {}
                Effect::OneWay => {
                    for (end, member, other) in ends {
                        give(member, Some(other), predicate_id, (Value::plain(end), &[]), Rule::Asymmetric)?;
                    }
                }
                Effect::Excludes(constraint, value, rule) => {
                    for (end, member, other) in ends {
                        give(member, Some(other), constraint.salted(end), (value, &[]), rule)?;
                    }
                }
                Effect::SubjectClass => visit(subject, None, in_class(self.class(predicate, true)))?,
            }
        }
        Ok(())
    }
}
