//! The rules that join two triples of data, such as transitivity.
//!
//! Each axiom becomes [`JoinStep`]s with two atoms each. A *seed* is a premise from which a triple of some atom follows,
//! and such a triple is a *fact*. What the steps make of the facts is [`Joined`], and goes on as a premise like any other.
//!
//! The fixpoint is found in semi-naive rounds, by a [`Saturation`] in one task or by jobs. Both match the same pairs in
//! the same round, so they pass the bound on an axiom together, and give the same derivations.
//!
//! ```text
//! premises ── reason-seeds ── seeds ── reason-saturate ── joins
//! or: seeds ── reason-facts ── facts
//!     in each round: facts ── reason-match ─┬─ matches ── reason-facts ── facts
//!                                           └─ efforts ── reason-efforts
//!     matches ── reason-joined ── joins
//! axioms, schema ── reason-leave-out          (for the axioms past the bound, before all starts again)
//! ```
//!
//! Transitivity doubles the length of its paths in each round (Ioannidis, *On the computation of the transitive closure of
//! relational operators*). A path is only joined from a first part whose length is a power of two, and a rest that is no
//! longer. So a fact is kept at each length at which it is stronger than at all shorter ones.

mod saturation;
mod steps;
mod terms;

use std::sync::Arc;

use foldhash::HashMap;
use quadmill_rdf::{Triple, term, xsd};
use quadmill_streaming::{Id, IdMap, Result, Table, records};

pub use self::saturation::{Outcome, Saturation};
pub use self::steps::{Atom, JoinStep, Relation, Variable, key_of, steps_of};
pub use self::terms::{NumberedTriple, Terms};
use super::{AxiomRank, ConsequenceCache, End, Focus, PatternTerm, Rules, TermNumber};
use crate::rank::Rank;
use crate::schema::Axiom;

records! {
    /// What a step infers, with its strongest derivation. `via` is the term that the two atoms share.
    pub struct Joined<'a> { triple: Triple<'a>, rank: Rank, round: u32, step: Id, via: &'a [u8] }

    /// One derivation of a [`Joined`], from a path of this `length`. The one to keep comes first.
    pub struct Match<'a> {
        #[group] triple: Triple<'a>,
        #[sort(desc)] rank: Rank,
        #[sort] round: u32,
        #[sort] step: Id,
        #[sort] via: &'a [u8],
        length: u32,
    }

    /// A fact at one length, which is 1 unless its property is transitive. It is new if the last round has found it.
    pub struct Fact<'a> { #[group] triple: Triple<'a>, #[sort] length: u32, #[sort(desc)] rank: Rank, #[sort] is_new: bool }

    /// A fact, as the term that it shares with others sees it. `other` is its other end.
    pub struct Side<'a> { rank: Rank, length: u32, is_new: bool, via: &'a [u8], other: &'a [u8] }

    /// What meets to be matched. The key of the last two is that of the term and the step.
    pub enum MatchRow<'a> by key: Id {
        /// The term is in a class.
        Class { class: TermNumber, side: Side<'a> },
        /// It is at this end of a property that some step joins with a class.
        Value { property: TermNumber, end: End, side: Side<'a> },
        /// It fits the first atom of a step of two properties.
        First { step: u32, side: Side<'a> },
        /// It fits the second.
        Second { step: u32, side: Side<'a> },
    }

    /// So many pairs were matched for the axiom with this [key](key_of).
    pub struct Effort { #[group] axiom: Id, matches: u64 }
}

/// What the name of a partial result starts with. It is a blank class or property that no source can name.
pub(super) const PARTIAL: &[u8] = b"_:.";

/// Whether a triple is only what some steps of an axiom hand on to the next.
pub fn is_partial(triple: &Triple<'_>) -> bool {
    triple.predicate.starts_with(PARTIAL) || triple.object.starts_with(PARTIAL)
}

/// A fact that follows from a premise.
#[derive(Clone, Copy)]
pub struct Consequence {
    /// What it is of.
    pub relation: Relation,
    /// Its subject and object. A member of a class stands for both.
    pub ends: [PatternTerm; 2],
    /// The rank of the weakest axiom on the way to it.
    pub limit: Rank,
    /// It is of a transitive property, and between the two ends of the premise. So if the premise is a path, it is one too.
    pub is_path: bool,
}

/// The steps that can infer something of use, by their atoms.
pub struct Joins {
    /// The rules that they are from.
    pub rules: Arc<Rules>,
    /// The step and the place of each atom.
    uses: HashMap<Relation, Vec<(u32, usize)>>,
    marks: Arc<Vec<bool>>,
    transitive: Arc<Vec<bool>>,
    /// By property, the datatypes that a step asks its values for.
    datatypes: HashMap<Relation, Vec<TermNumber>>,
}

impl Joins {
    /// Those of a job's side files.
    pub fn load(axioms: &Table<Axiom<'static>, Rules>, ranks: &Table<AxiomRank, IdMap<Rank>>) -> Result<Arc<Self>> {
        let rules = Rules::load(axioms, Some(ranks))?;
        axioms.shared(|| Ok(Self::new(&rules)))
    }

    /// Those of these rules.
    pub fn new(rules: &Arc<Rules>) -> Self {
        let (mut uses, mut datatypes) = (HashMap::<_, Vec<_>>::default(), HashMap::<_, Vec<_>>::default());
        let (mut marks, mut transitive) = (vec![false; rules.len()], vec![false; rules.len()]);
        for (number, step @ JoinStep { body: [first, second], .. }) in (0..).zip(rules.joins()) {
            for (place, atom) in [first, second].into_iter().enumerate() {
                uses.entry(atom.relation).or_default().push((number, place));
                marks[atom.relation.term() as usize] = true;
            }
            transitive[step.head.term() as usize] |= step.is_transitive();
            if first.relation.is_class() && xsd::is_datatype(rules.text(first.relation.term())) {
                datatypes.entry(second.relation).or_default().push(first.relation.term());
            }
        }
        Self { rules: rules.clone(), uses, marks: Arc::new(marks), transitive: Arc::new(transitive), datatypes }
    }

    /// Each step with an atom of this relation: its number, the place of the atom, and the step.
    #[inline]
    pub fn uses(&self, relation: Relation) -> impl Iterator<Item = (u32, usize, &JoinStep)> {
        let uses = self.uses.get(&relation).into_iter().flatten();
        uses.map(|&(number, place)| (number, place, &self.rules.joins()[number as usize]))
    }

    /// Whether some step makes it so.
    #[inline]
    pub fn is_transitive(&self, relation: Relation) -> bool {
        !relation.is_class() && self.transitive[relation.term() as usize]
    }

    /// Finds the triples of transitive properties that follow from a premise.
    pub fn transitive_consequences(&self) -> ConsequenceCache {
        ConsequenceCache::new(&self.rules, Focus::Marked(self.transitive.clone()))
    }
}

/// Finds the facts that follow from a premise.
#[derive(Clone)]
pub struct FactFinder {
    /// The steps that they are for.
    pub joins: Arc<Joins>,
    cache: ConsequenceCache,
}

impl FactFinder {
    /// With an empty cache.
    pub fn new(joins: Arc<Joins>) -> Self {
        Self { cache: ConsequenceCache::new(&joins.rules, Focus::Marked(joins.marks.clone())), joins }
    }

    /// Puts them in place of what `found` has.
    #[inline]
    pub fn find(&mut self, premise: &Triple<'_>, found: &mut Vec<Consequence>) {
        let joins = &*self.joins;
        found.clear();
        let Some((start, consequences)) = self.cache.of(premise) else { return };
        for (pattern, limit) in consequences.all() {
            let (relation, ends) = match pattern.class() {
                Some(class) => (Relation::class(class), [pattern.subject; 2]),
                None => (Relation::property(pattern.predicate), [pattern.subject, pattern.object]),
            };
            if !joins.uses.contains_key(&relation) {
                continue;
            }
            // A term that an axiom has may be here through that axiom, and not through the path.
            let is_path = joins.is_transitive(relation) && ends.iter().all(|end| end.fixed().is_none());
            found.push(Consequence { relation, ends, limit, is_path: is_path && start.class().is_none() });
            for &datatype in joins.datatypes.get(&relation).into_iter().flatten() {
                let value = pattern.object.text(premise, &joins.rules);
                if term::is_literal(value) && xsd::is_value_of(value, joins.rules.text(datatype)) {
                    let (relation, ends) = (Relation::class(datatype), [pattern.object; 2]);
                    found.push(Consequence { relation, ends, limit, is_path: false });
                }
            }
        }
    }

    /// The triple of a fact that follows from this premise.
    #[inline]
    pub fn triple<'a>(&'a self, fact: &Consequence, premise: &Triple<'a>) -> Triple<'a> {
        let rules = &self.joins.rules;
        fact.relation.triple(fact.ends.map(|end| end.text(premise, rules)), rules)
    }
}
