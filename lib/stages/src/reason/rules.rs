//! The accepted axioms in memory, over numbered terms.

mod derived;

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;
use quadmill_rdf::{term, value, vocab, xsd};
use quadmill_streaming::{Error, Footprint, Id, IdIndex, IdMap, Result, Table};

use super::AxiomRank;
use super::consequences::{PatternTerm, TriplePattern};
use super::joins::{self, JoinStep};
use super::restrictions::{Quantifier, Restriction, Restrictions};
use crate::rank::Rank;
use crate::schema::{Axiom, Rule};

/// The number of a term that some axiom has. All tasks of a job read the same files, and so number alike.
pub type TermNumber = u32;

/// The rank of what weakens no derivation.
pub const UNLIMITED: Rank = Rank(u64::MAX);

/// A predicate, and the object if the rule asks for one.
type Trigger = (TermNumber, Option<TermNumber>);

/// What a rule makes of a triple.
#[derive(Clone, Copy, Debug)]
pub struct RuleStep {
    /// In terms of that triple's subject and object.
    pub result: TriplePattern,
    /// Its kind.
    pub rule: Rule,
    /// That of the axiom.
    pub rank: Rank,
    /// The axiom's place among those that were added, unless the rule has none.
    pub axiom: Option<u32>,
}

/// An axiom that infers nothing: a constraint, or a reason to merge.
pub struct Condition {
    /// Its kind.
    pub rule: Rule,
    /// Each term, and whether the source is authoritative for it.
    pub terms: Box<[(TermNumber, bool)]>,
    /// Who states it.
    pub source: TermNumber,
    /// It is from a `--schema` file, and so its triples are not in the crawl.
    pub is_trusted: bool,
}

/// The rules, by what triggers them.
pub struct Rules {
    numbers: IdIndex,
    texts: Vec<u8>,
    /// Where each term's text starts, and where the last ends.
    bounds: Vec<usize>,
    /// By the canonical form of a literal, the first term that spells it.
    values: HashMap<Id, TermNumber>,
    /// That first term, for each later one.
    respellings: HashMap<TermNumber, TermNumber>,
    steps: Vec<(Trigger, RuleStep)>,
    triggers: HashMap<Trigger, Range<usize>>,
    /// For each term, whether it is a predicate of which some rule asks for the object.
    asks_object: Vec<bool>,
    conditions: Vec<Condition>,
    joins: Vec<JoinStep>,
    restrictions: Restrictions,
    triple_ranks: Option<IdMap<Rank>>,
    axioms: u32,
}

impl Footprint for Rules {
    /// With their consequences.
    fn memory(lines: u64, bytes: u64) -> u64 {
        bytes + 200 * lines
    }
}

impl Rules {
    /// `rdf:type`
    pub const TYPE: TermNumber = 0;
    /// `owl:sameAs`
    pub const SAME_AS: TermNumber = 1;
    /// `owl:differentFrom`
    pub const DIFFERENT_FROM: TermNumber = 2;
    /// `owl:Nothing`
    pub const NOTHING: TermNumber = 3;
    /// `owl:Thing`
    pub const THING: TermNumber = 4;

    /// The rules of a job's side files. An axiom without a rank has the lowest.
    pub fn load(
        axioms: &Table<Axiom<'static>, Self>,
        ranks: Option<&Table<AxiomRank, IdMap<Rank>>>,
    ) -> Result<Arc<Self>> {
        axioms.kept(ranks, || {
            let by_triple = ranks.map(|ranks| ranks.id_map(|it| (it.triple, it.rank)).map(Arc::unwrap_or_clone));
            let by_triple = by_triple.transpose()?.unwrap_or_else(|| IdMap::with_capacity(0));
            let rules = Self::build(Some(by_triple), |add| axioms.for_each(|axiom| add(&axiom)))?;
            let bytes = Self::memory(rules.axioms.into(), rules.texts.len() as u64);
            Ok((rules, bytes))
        })
    }

    /// The rules of the axioms that `fill` passes to its argument, given the ranks of their triples.
    pub fn build(
        triple_ranks: Option<IdMap<Rank>>,
        fill: impl FnOnce(&mut dyn FnMut(&Axiom<'_>) -> Result<()>) -> Result<()>,
    ) -> Result<Self> {
        let mut rules = Self {
            numbers: IdIndex::with_capacity(1 << 10),
            texts: Vec::new(),
            bounds: vec![0],
            values: HashMap::default(),
            respellings: HashMap::default(),
            steps: Vec::new(),
            triggers: HashMap::default(),
            asks_object: Vec::new(),
            conditions: Vec::new(),
            joins: Vec::new(),
            restrictions: Restrictions::default(),
            triple_ranks,
            axioms: 0,
        };
        for term in
            [vocab::RDF_TYPE, vocab::OWL_SAME_AS, vocab::OWL_DIFFERENT_FROM, vocab::OWL_NOTHING, vocab::OWL_THING]
        {
            rules.number(term);
        }
        let mirror = TriplePattern::new(PatternTerm::Object, Self::SAME_AS, PatternTerm::Subject);
        rules.steps.push((
            (Self::SAME_AS, None),
            RuleStep { result: mirror, rule: Rule::SameAsSymmetric, rank: UNLIMITED, axiom: None },
        ));
        let malformed = |axiom: &Axiom<'_>| Error::record("Axiom", axiom.terms.0);
        fill(&mut |axiom| rules.add(axiom).ok_or_else(|| malformed(axiom)))?;

        rules.add_derived();
        Ok(rules)
    }

    /// Finds the steps by their triggers again, after some have been added.
    fn index(&mut self) {
        self.steps.sort_by_key(|(trigger, _)| *trigger);
        (self.asks_object, self.triggers) = (vec![false; self.len()], HashMap::default());
        self.asks_object[Self::TYPE as usize] = true;
        for (index, &(trigger, _)) in self.steps.iter().enumerate() {
            self.triggers.entry(trigger).or_insert(index..index).end = index + 1;
            self.asks_object[trigger.0 as usize] |= trigger.1.is_some();
        }
    }

    /// Gives nothing if the axiom has the wrong number of terms.
    fn add(&mut self, axiom: &Axiom<'_>) -> Option<()> {
        use PatternTerm::{Fixed, Object, Subject};
        let (rule, rank, place) = (axiom.rule, self.rank_of(axiom), self.axioms);
        self.axioms += 1;
        let mut terms: Vec<TermNumber> = axiom.terms.fields().map(|term| self.number(term)).collect();
        if rule == Rule::IntersectionBack {
            terms =
                terms.iter().take(1).chain(terms.iter().skip(1).filter(|&&it| it != Self::THING)).copied().collect();
        }
        self.add_restriction(rule, &terms, rank, place);
        let is_about_datatype =
            matches!(rule, Rule::Range | Rule::AllValues) && xsd::is_datatype(self.text(*terms.last()?));
        if is_about_datatype {
            self.add_condition(axiom, &terms);
        }
        let value = terms.last().map(|&term| self.first_spelling(term));
        let mut step =
            |trigger, result| self.steps.push((trigger, RuleStep { result, rule, rank, axiom: Some(place) }));
        let (any, member_of) = (|property| (property, None), |class| (Self::TYPE, Some(class)));
        let is_a = |slot, class| TriplePattern::new(slot, Self::TYPE, Fixed(class));
        match (axiom.rule, &terms[..]) {
            (Rule::Domain, &[p, c]) | (Rule::SomeValue, &[c, p]) => step(any(p), is_a(Subject, c)),
            (Rule::Range, &[p, c]) => step(any(p), is_a(Object, c)),
            (Rule::Symmetric, &[p]) => step(any(p), TriplePattern::new(Object, p, Subject)),
            (Rule::Inverse | Rule::InverseBack, &[p, q]) => step(any(p), TriplePattern::new(Object, q, Subject)),
            (Rule::SubProperty | Rule::EquivalentProperty | Rule::EquivalentPropertyBack, &[p, q])
            | (Rule::Chain, &[q, p]) => {
                step(any(p), TriplePattern::new(Subject, q, Object));
            }
            (
                Rule::SubClass | Rule::EquivalentClass | Rule::EquivalentClassBack | Rule::Intersection,
                [c, wider @ ..],
            ) => {
                wider.iter().for_each(|&d| step(member_of(*c), is_a(Subject, d)));
            }
            (Rule::IntersectionBack, &[c, d]) => step(member_of(d), is_a(Subject, c)),
            (Rule::Union, [c, members @ ..]) => members.iter().for_each(|&d| step(member_of(d), is_a(Subject, *c))),
            (Rule::HasValue, &[r, p, v]) => step(member_of(r), TriplePattern::new(Subject, p, Fixed(v))),
            (Rule::HasValueBack, &[r, p, _]) => step((p, value), is_a(Subject, r)),
            // An enumeration is a premise.
            (Rule::OneOf, _) => {}
            (Rule::NarrowerSomeValue | Rule::WiderAllValues, _) => {}
            (_, []) => return None,
            _ if rule.is_join() => self.add_join(axiom, &terms, rank, place),
            _ => self.add_condition(axiom, &terms),
        }
        Some(())
    }

    fn add_condition(&mut self, axiom: &Axiom<'_>, terms: &[TermNumber]) {
        let terms = terms.iter().zip(axiom.owned_terms()).map(|(&term, (_, is_own))| (term, is_own)).collect();
        let source = self.number(axiom.source);
        self.conditions.push(Condition { rule: axiom.rule, terms, source, is_trusted: axiom.is_trusted });
    }

    fn add_join(&mut self, axiom: &Axiom<'_>, terms: &[TermNumber], rank: Rank, place: u32) {
        let key = joins::key_of(axiom);
        let part = |number: usize| self.number(&[joins::PARTIAL, &key.salted(number as u64).spelling()[..]].concat());
        for (number, (body, head, ends)) in (0..).zip(joins::steps_of(axiom.rule, terms, part)) {
            self.joins.push(JoinStep { id: key.salted(number), key, axiom: place, rank, body, head, ends });
        }
    }

    fn add_restriction(&mut self, rule: Rule, terms: &[TermNumber], rank: Rank, axiom: u32) {
        let &[class, property, ref filler @ ..] = terms else { return };
        let filler = filler.first().map_or(Self::THING, |&filler| self.first_spelling(filler));
        let Restrictions { implying, implied } = &mut self.restrictions;
        let (restrictions, quantifier) = match rule {
            Rule::NarrowerSomeValue => (implying, Quantifier::Some),
            Rule::SomeValue | Rule::SomeValueOfClass => (implied, Quantifier::Some),
            Rule::AllValues => (implying, Quantifier::All),
            Rule::WiderAllValues => (implied, Quantifier::All),
            Rule::HasValue => (implying, Quantifier::Value),
            Rule::HasValueBack => (implied, Quantifier::Value),
            _ => return,
        };
        restrictions.entry((quantifier, property, filler)).or_default().push(Restriction { class, rank, axiom });
    }

    fn number(&mut self, text: &[u8]) -> TermNumber {
        let term = self.numbers.insert(Id::of(text));
        if term as usize == self.len() {
            self.texts.extend_from_slice(text);
            self.bounds.push(self.texts.len());
            if term::is_literal(text) {
                let first = *self.values.entry(Id::of(&value::canonical(text))).or_insert(term);
                self.respellings.extend((first != term).then_some((term, first)));
            }
        }
        term
    }

    /// How many terms there are.
    #[allow(clippy::len_without_is_empty, reason = "there are always the built-in terms")]
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The number of a term, if an axiom has it.
    #[inline]
    pub fn term(&self, text: &[u8]) -> Option<TermNumber> {
        self.numbers.get(Id::of(text))
    }

    /// The number that stands for all spellings of a literal, if an axiom has any of them.
    #[inline]
    pub fn equal_literal(&self, text: &[u8]) -> Option<TermNumber> {
        let may_be_known = !self.values.is_empty() && term::is_literal(text);
        may_be_known.then(|| self.values.get(&Id::of(&value::canonical(text))).copied())?
    }

    /// That number for a term of an axiom. A resource stands for itself.
    pub fn first_spelling(&self, term: TermNumber) -> TermNumber {
        self.respellings.get(&term).copied().unwrap_or(term)
    }

    /// The spelling of a term.
    #[inline]
    pub fn text(&self, term: TermNumber) -> &[u8] {
        &self.texts[self.bounds[term as usize]..self.bounds[term as usize + 1]]
    }

    /// The identifier of a term.
    #[inline]
    pub fn id(&self, term: TermNumber) -> Id {
        self.numbers.ids()[term as usize]
    }

    /// The axioms that infer nothing.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The steps that join two triples, in the same order in every task.
    #[inline]
    pub fn joins(&self) -> &[JoinStep] {
        &self.joins
    }

    /// The rank of a triple that an axiom may be made of.
    pub fn triple_rank(&self, triple: Id) -> Rank {
        self.triple_ranks.as_ref().map_or(UNLIMITED, |ranks| ranks.get(triple).unwrap_or_default())
    }

    /// An axiom is as strong as its weakest triple.
    pub fn rank_of(&self, axiom: &Axiom<'_>) -> Rank {
        let ranks = axiom.triple_ids().filter(|_| !axiom.is_trusted).map(|triple| self.triple_rank(triple));
        ranks.min().unwrap_or(UNLIMITED)
    }

    /// The steps that apply to every triple of a pattern.
    pub fn steps(&self, pattern: TriplePattern) -> impl Iterator<Item = &RuleStep> {
        let with_object = pattern.object.fixed().map(|object| (pattern.predicate, Some(self.first_spelling(object))));
        let ranges =
            [Some((pattern.predicate, None)), with_object].into_iter().filter_map(|key| self.triggers.get(&key?));
        ranges.flat_map(|range| &self.steps[range.clone()]).map(|(_, step)| step)
    }

    /// Whether more may follow from a triple of this predicate once its object is known.
    #[inline]
    pub fn asks_object(&self, predicate: TermNumber) -> bool {
        self.asks_object[predicate as usize]
    }
}
