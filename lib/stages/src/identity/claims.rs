//! Reasons to merge that the schema gives: terms that claim one value under one property are the same.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use quadmill_rdf::{Triple, term};
use quadmill_streaming::old::{Channel, Field, Fields, Id, Rest, Result, record};
use serde::{Deserialize, Serialize};

use super::void::VoidList;
use super::{Grounds, Rule};
use crate::reason::{Focus, Rules, Term};
use crate::schema;

/// The datasets that the job `identity-claims` writes.
pub const OUTPUTS: &[&str] = &["claims", "key-parts", "key-classes", "cases", "suspects"];
/// The [`Claim`]s of all rules but `key`.
pub const CLAIMS: Channel = Channel(0);
/// Those of [`Role::KeyPart`] and [`Role::SoleKeyPart`].
pub const KEY_PARTS: Channel = Channel(1);
/// Those of [`Role::KeyClass`].
pub const KEY_CLASSES: Channel = Channel(2);
/// [`Case::Charge`](super::void::Case)s.
pub const CASES: Channel = Channel(3);
/// [`Profile::Suspect`](super::void::Profile)s.
pub const SUSPECTS: Channel = Channel(4);

/// The datasets that the job `identity-groups` writes.
pub const GROUP_OUTPUTS: &[&str] = &["edges", "rule-evidence"];
/// An [`Edge`](crate::components::Edge) for each line of evidence.
pub const EDGES: Channel = Channel(0);
/// [`Evidence`](super::evidence::Evidence).
pub const EVIDENCE: Channel = Channel(1);
/// Counts the lines of evidence between terms whose holders are not known to be in one set.
pub const NEWS: &str = "new-merges";

/// The side file of void groups.
pub const VOID_GROUPS: &str = "void-groups";
/// The most combinations of values that one entity has for one key.
pub const MOST_KEY_TUPLES: usize = 1024;
/// Counts the entities that have more.
pub const TOO_MANY_TUPLES: &str = "too-many-key-values";

/// The parameters of the job `identity-claims`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[allow(missing_docs, reason = "conf/quadmill.toml explains them")]
pub struct Params {
    pub grounds: Grounds,
    pub void_values: VoidList,
    /// How many holders make a value suspect, if any number does.
    pub min_void_holders: Option<u32>,
}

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
    pub fn rule(self) -> Rule {
        match self {
            Self::Restricted | Self::Limited => Rule::Cardinality,
            Self::Functional => Rule::Functional,
            Self::InverseFunctional => Rule::InverseFunctional,
            Self::Linked => Rule::SameAs,
            Self::KeyClass | Self::KeyPart | Self::SoleKeyPart | Self::Key => Rule::Key,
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

record! {
    /// Claims meet by `value_set` and `topic`, and are sorted on the first nine fields. `topic` stands for the rule with
    /// its `properties`, which have a space between them; for a key, `part` is the place of one among them.
    /// `value_set` and `holder_set` start as the terms' own identifiers. `statements` are lines of N-Quads.
    pub struct Claim<'a> {
        value_set: Id,
        topic: Id,
        role: Role,
        part: u32,
        value: &'a [u8],
        holder: &'a [u8],
        properties: &'a [u8],
        holder_set: Id,
        statements: Rest<'a>,
    }
}

impl Claim<'_> {
    /// Stands for the claims of this very value, which are void together.
    pub fn group(&self) -> Id {
        self.topic.and(Id::of(self.value)).salted(self.part.into())
    }
}

/// A rule with its properties.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Use {
    role: Role,
    topic: Id,
    part: u32,
    properties: Vec<u8>,
}

/// The classes and properties that identify.
pub struct Identifiers {
    /// The rules that they are from.
    pub rules: Arc<Rules>,
    classes: HashMap<Term, BTreeSet<Use>>,
    properties: HashMap<Term, BTreeSet<Use>>,
}

impl Identifiers {
    /// Those that the rules have and the grounds allow.
    pub fn new(rules: &Arc<Rules>, grounds: &Grounds) -> Self {
        let mut this = Self { rules: rules.clone(), classes: HashMap::default(), properties: HashMap::default() };
        this.add(grounds, Role::Linked, None, &[Rules::SAME_AS]);
        for condition in rules.conditions() {
            let terms: Vec<Term> = condition.terms.iter().map(|&(term, _)| term).collect();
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

    fn add(&mut self, grounds: &Grounds, role: Role, class: Option<(Term, Role)>, properties: &[Term]) {
        let mut properties: Vec<_> = properties.iter().map(|&term| (self.rules.text(term), term)).collect();
        properties.sort_unstable();
        properties.dedup();
        if !grounds.rules.contains(&role.rule()) || properties.iter().any(|(text, _)| grounds.ignores(text)) {
            return;
        }
        let texts = properties.iter().map(|(text, _)| *text).collect::<Vec<_>>().join(&b' ');
        // All restrictions on a property merge alike, but each class has a key of its own.
        let of_class = class.filter(|_| role == Role::KeyPart).map(|(class, _)| self.rules.id(class));
        let topic = Id::of(&texts).and(of_class.unwrap_or_default()).salted(role as u64);
        let role = if role == Role::KeyPart && properties.len() == 1 { Role::SoleKeyPart } else { role };
        for (part, (_, term)) in (0..).zip(properties) {
            self.properties.entry(term).or_default().insert(Use { role, topic, part, properties: texts.clone() });
        }
        if let Some((class, role)) = class {
            self.classes.entry(class).or_default().insert(Use { role, topic, part: 0, properties: texts });
        }
    }

    /// The consequences that make claims.
    pub fn focus(&self) -> Focus {
        let mut marks = vec![false; self.rules.len()];
        self.classes.keys().chain(self.properties.keys()).for_each(|&term| marks[term as usize] = true);
        Focus::Marked(Arc::new(marks))
    }

    /// Gives the claims in a triple of this predicate, and of this class if it is a membership.
    pub fn claims(
        &self,
        Triple { subject, object, .. }: Triple<'_>,
        (predicate, class): (Term, Option<Term>),
        statement: &[u8],
        mut visit: impl FnMut(&Claim<'_>) -> Result<()>,
    ) -> Result<()> {
        let uses = class.map_or(self.properties.get(&predicate), |class| self.classes.get(&class));
        for Use { role, topic, part, properties } in uses.into_iter().flatten() {
            let mut claim = |value: &[u8], holder: &[u8]| {
                let (value_set, holder_set, statements) = (Id::of(value), Id::of(holder), Rest(statement));
                let (role, topic, part) = (*role, *topic, *part);
                let claim = Claim { value_set, topic, role, part, value, holder, properties, holder_set, statements };
                if term::is_literal(holder) { Ok(()) } else { visit(&claim) }
            };
            match role {
                Role::Restricted | Role::KeyClass => claim(subject, subject)?,
                Role::Limited | Role::Functional => claim(subject, object)?,
                Role::Linked if term::is_literal(subject) || term::is_literal(object) => {}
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
