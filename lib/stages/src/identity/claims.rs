//! Reasons to merge that the schema gives: terms that claim one value under one property are the same.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use quadmill_rdf::{Triple, term, value};
use quadmill_streaming::{Field, Fields, Id, Rest, Result, SortKey, json, records};

use super::{Grounds, MergeRule};
use crate::reason::{ConsequenceCache, Focus, Rules, TermNumber};
use crate::{schema, string};

/// The most combinations of values that one entity has for one key.
pub const MOST_KEY_TUPLES: usize = 1024;

/// What a [`Claim`] says. A group has its claims in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// The value is in a class that allows one object of the property.
    Restricted,
    /// The holder is an object of that property, and the value its subject.
    Limited,
    /// Likewise, of a functional property.
    Functional,
    /// The holder has the value for an inverse-functional property.
    InverseFunctional,
    /// The holder is one end of an inferred owl:sameAs, and the value stands for the pair.
    Linked,
    /// The holder, which is also the value, is in the class of a key.
    KeyClass,
    /// The holder has the value for one of a key's properties.
    KeyPart,
    /// Likewise, and the key has no other.
    SoleKeyPart,
    /// The holder has these values, a list in JSON, for all properties of a key.
    Key,
}

impl Role {
    const ALL: [Self; 9] = {
        use Role::*;
        [Restricted, Limited, Functional, InverseFunctional, Linked, KeyClass, KeyPart, SoleKeyPart, Key]
    };

    /// The rule that it serves.
    pub fn rule(self) -> MergeRule {
        match self {
            Self::Restricted | Self::Limited => MergeRule::Cardinality,
            Self::Functional => MergeRule::Functional,
            Self::InverseFunctional => MergeRule::InverseFunctional,
            Self::Linked => MergeRule::SameAs,
            Self::KeyClass | Self::KeyPart | Self::SoleKeyPart | Self::Key => MergeRule::Key,
        }
    }
}

impl Field<'_> for Role {
    fn write(&self, line: &mut Vec<u8>) {
        line.push(b'0' + *self as u8);
    }

    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        Self::ALL.get(usize::from(fields.fixed(1)?[0].checked_sub(b'0')?)).copied()
    }
}

impl SortKey<'_> for Role {}

records! {
    /// A term holds a value under a rule. `value_set` and `holder_set` start as the terms' own identifiers.
    pub struct Claim<'a> {
        #[group] value_set: Id,
        /// Stands for the rule with its properties.
        #[group] criterion: Id,
        #[sort] role: Role,
        /// For a key, the place of one among its properties.
        #[sort] part: u32,
        /// For a literal, its canonical form.
        #[sort] value: &'a [u8],
        #[sort] holder: &'a [u8],
        /// With a space between them.
        #[sort] properties: &'a [u8],
        #[sort] holder_set: Id,
        /// The value as it is written, if that is not `value`.
        #[sort] spelling: &'a [u8],
        /// The line of N-Quads that it follows from.
        #[sort] statement: &'a [u8],
        /// For a whole key, such a line for each of its values.
        key_statements: Rest<'a>,
    }
}

impl<'a> Claim<'a> {
    /// The value as it is written.
    pub fn term(&self) -> &'a [u8] {
        if self.spelling.is_empty() { self.value } else { self.spelling }
    }

    /// Stands for the claims on this very value, which are left out together if it is a placeholder.
    pub fn group(&self) -> Id {
        self.criterion.and(Id::of(self.value)).salted(self.part.into())
    }

    /// The one property, or those of a key.
    pub fn each_property(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.properties.split(|&byte| byte == b' ')
    }

    /// The one value, or those of a whole key.
    pub fn values(&self) -> Result<Vec<String>> {
        if self.role == Role::Key { json::parse(self.value) } else { Ok(vec![string(self.term())]) }
    }

    /// All lines of N-Quads that it follows from.
    pub fn statements(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        std::iter::once(self.statement).chain(self.key_statements.fields())
    }
}

/// What a class or a property is to a criterion: the fields that its claims share.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct ClaimTemplate {
    role: Role,
    criterion: Id,
    part: u32,
    properties: Vec<u8>,
}

/// The classes and properties that identify.
pub struct Criteria {
    /// The rules that they are from.
    pub rules: Arc<Rules>,
    classes: HashMap<TermNumber, BTreeSet<ClaimTemplate>>,
    properties: HashMap<TermNumber, BTreeSet<ClaimTemplate>>,
}

impl Criteria {
    /// Those that the rules have and the grounds allow.
    pub fn new(rules: &Arc<Rules>, grounds: &Grounds) -> Self {
        let mut this = Self { rules: rules.clone(), classes: HashMap::default(), properties: HashMap::default() };
        this.add(grounds, Role::Linked, None, &[Rules::SAME_AS]);
        for condition in rules.conditions() {
            let terms: Vec<TermNumber> = condition.terms.iter().map(|&(term, _)| term).collect();
            match condition.rule {
                schema::Rule::Functional => this.add(grounds, Role::Functional, None, &terms),
                schema::Rule::InverseFunctional => this.add(grounds, Role::InverseFunctional, None, &terms),
                schema::Rule::AtMostOne | schema::Rule::AtMostOneThing => {
                    this.add(grounds, Role::Limited, Some((terms[0], Role::Restricted)), &terms[1..]);
                }
                schema::Rule::Key => this.add(grounds, Role::KeyPart, Some((terms[0], Role::KeyClass)), &terms[1..]),
                _ => {}
            }
        }
        this
    }

    fn add(&mut self, grounds: &Grounds, role: Role, class: Option<(TermNumber, Role)>, properties: &[TermNumber]) {
        let mut properties: Vec<_> = properties.iter().map(|&term| (self.rules.text(term), term)).collect();
        properties.sort_unstable();
        properties.dedup();
        if !grounds.rules.contains(&role.rule()) || properties.iter().any(|(text, _)| grounds.ignores(text)) {
            return;
        }
        let texts = properties.iter().map(|(text, _)| *text).collect::<Vec<_>>().join(&b' ');
        // All restrictions on a property merge alike, but each class has a key of its own.
        let of_class = class.filter(|_| role == Role::KeyPart).map(|(class, _)| self.rules.id(class));
        let criterion = Id::of(&texts).and(of_class.unwrap_or_default()).salted(role as u64);
        let role = if role == Role::KeyPart && properties.len() == 1 { Role::SoleKeyPart } else { role };
        for (part, (_, term)) in (0..).zip(properties) {
            self.properties.entry(term).or_default().insert(ClaimTemplate {
                role,
                criterion,
                part,
                properties: texts.clone(),
            });
        }
        if let Some((class, role)) = class {
            self.classes.entry(class).or_default().insert(ClaimTemplate {
                role,
                criterion,
                part: 0,
                properties: texts,
            });
        }
    }

    /// Finds the consequences that make claims.
    pub fn consequences(&self) -> ConsequenceCache {
        let mut marks = vec![false; self.rules.len()];
        self.classes.keys().chain(self.properties.keys()).for_each(|&term| marks[term as usize] = true);
        ConsequenceCache::new(&self.rules, Focus::Marked(Arc::new(marks)))
    }

    /// Gives the claims in a triple of this predicate, and of this class if it is a membership.
    pub fn claims(
        &self,
        Triple { subject, object, .. }: Triple<'_>,
        (predicate, class): (TermNumber, Option<TermNumber>),
        statement: &[u8],
        mut visit: impl FnMut(&Claim<'_>) -> Result<()>,
    ) -> Result<()> {
        let templates = class.map_or(self.properties.get(&predicate), |class| self.classes.get(&class));
        for &ClaimTemplate { role, criterion, part, ref properties } in templates.into_iter().flatten() {
            let mut claim = |written: &[u8], holder: &[u8]| {
                if term::is_value(holder) {
                    return Ok(());
                }
                // The spellings of an IRI are equal by being in one set, and literals are in none.
                let value = &*if term::is_literal(written) { value::canonical(written) } else { written.into() };
                let (value_set, holder_set, key_statements) = (Id::of(value), Id::of(holder), Rest(b""));
                visit(&Claim {
                    value_set,
                    criterion,
                    role,
                    part,
                    value,
                    holder,
                    properties,
                    holder_set,
                    spelling: if value == written { b"" } else { written },
                    statement,
                    key_statements,
                })
            };
            match role {
                Role::Restricted | Role::KeyClass => claim(subject, subject)?,
                Role::Limited | Role::Functional => claim(subject, object)?,
                Role::Linked if term::is_value(subject) || term::is_value(object) => {}
                Role::Linked => {
                    let pair = [subject.min(object), subject.max(object)].join(&b' ');
                    claim(&pair, subject).and_then(|()| claim(&pair, object))?;
                }
                _ => claim(object, subject)?,
            }
        }
        Ok(())
    }
}
