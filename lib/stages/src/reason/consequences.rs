//! All consequences of a kind of triple, with their best ranks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use quadmill_rdf::Triple;
use quadmill_streaming::{Error, ErrorKind, Field, Fields, Id, Result, SortKey};

use super::rules::{Rules, TermNumber, UNLIMITED};
use crate::rank::Rank;

/// A hierarchy n deep has n²/2 consequences. So a task finds those it needs, and forgets them past this many.
const MOST_ENTRIES: usize = 1 << 19;

/// What stands in one place of a [`TriplePattern`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum PatternTerm {
    /// The subject of the premise.
    Subject,
    /// Its object.
    Object,
    /// A term of an axiom.
    Fixed(TermNumber),
    /// The object of the premise, which is another spelling of this literal of an axiom.
    EqualTo(TermNumber),
}

impl PatternTerm {
    /// The term of an axiom that it is, or is equal to.
    #[inline]
    pub fn fixed(self) -> Option<TermNumber> {
        if let Self::Fixed(term) | Self::EqualTo(term) = self { Some(term) } else { None }
    }

    /// The term that it stands for.
    #[inline]
    pub fn text<'a>(self, premise: &Triple<'a>, rules: &'a Rules) -> &'a [u8] {
        match self {
            Self::Subject => premise.subject,
            Self::Object | Self::EqualTo(_) => premise.object,
            Self::Fixed(term) => rules.text(term),
        }
    }

    fn end(self) -> Option<End> {
        End::BOTH.into_iter().find(|end| self == [Self::Subject, Self::Object][*end as usize])
    }
}

/// The subject or the object of a premise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum End {
    Subject,
    Object,
}

impl End {
    /// Both.
    pub const BOTH: [Self; 2] = [Self::Subject, Self::Object];

    /// The term at this end.
    #[inline]
    pub fn of<'a>(self, triple: &Triple<'a>) -> &'a [u8] {
        if self == Self::Subject { triple.subject } else { triple.object }
    }
}

impl Field<'_> for End {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        (*self == Self::Object).write(line);
    }

    #[inline]
    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        bool::read(fields).map(|is_object| Self::BOTH[usize::from(is_object)])
    }
}

impl SortKey<'_> for End {}

/// A triple that is made from a premise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub struct TriplePattern {
    pub subject: PatternTerm,
    pub predicate: TermNumber,
    pub object: PatternTerm,
}

impl TriplePattern {
    /// The pattern of three parts.
    pub fn new(subject: PatternTerm, predicate: TermNumber, object: PatternTerm) -> Self {
        Self { subject, predicate, object }
    }

    /// The triple that it makes of a premise.
    #[inline]
    pub fn triple<'a>(&self, premise: &Triple<'a>, rules: &'a Rules) -> Triple<'a> {
        Triple::new(self.subject.text(premise, rules), rules.text(self.predicate), self.object.text(premise, rules))
    }

    /// The class, if it makes memberships of one.
    #[inline]
    pub fn class(&self) -> Option<TermNumber> {
        self.object.fixed().filter(|_| self.predicate == Rules::TYPE)
    }

    /// Stands for the memberships that this start gives an entity at a rank, so that a mapper can drop
    /// their repeats.
    #[inline]
    pub fn classes_id(self, end: End, entity: Id, rank: Rank) -> Id {
        let [subject, object] =
            [self.subject, self.object].map(|slot| slot.fixed().map_or(0, |term| u64::from(term) + 1));
        entity.salted(rank.0).salted(subject << 32 | object).salted(u64::from(self.predicate) << 1 | end as u64)
    }

    /// What this pattern makes of the triples of `premise`.
    fn after(self, premise: Self) -> Self {
        let fill = |slot: PatternTerm| slot.end().map_or(slot, |end| [premise.subject, premise.object][end as usize]);
        Self::new(fill(self.subject), self.predicate, fill(self.object))
    }
}

/// Only for a start, whose subject and object are fixed or stand in their own place. Three fields. The spelling of a
/// literal is lost, which changes no classes.
impl Field<'_> for TriplePattern {
    #[inline]
    fn write(&self, line: &mut Vec<u8>) {
        self.predicate.write(line);
        for slot in [self.subject, self.object] {
            line.push(b'\t');
            slot.fixed().write(line);
        }
    }

    #[inline]
    fn read(fields: &mut Fields<'_>) -> Option<Self> {
        let predicate = TermNumber::read(fields)?;
        let mut slot = |free| Some(Option::read(fields)?.map_or(free, PatternTerm::Fixed));
        Some(Self::new(slot(PatternTerm::Subject)?, predicate, slot(PatternTerm::Object)?))
    }
}

/// A pattern that follows from the start.
#[derive(Clone, Copy, Debug)]
pub struct Reached {
    /// What follows.
    pub pattern: TriplePattern,
    /// The rank of the weakest axiom on the strongest way to it.
    pub rank: Rank,
    /// The place of the pattern before it on that way, and the [axiom](super::RuleStep::axiom) in between.
    pub via: Option<(usize, Option<u32>)>,
}

/// The start and all that follows from it, strongest first: Dijkstra's search for the widest paths.
pub fn reach(rules: &Rules, start: TriplePattern) -> Vec<Reached> {
    let (mut reached, mut settled) = (Vec::new(), HashSet::default());
    let mut queue = BinaryHeap::from([(UNLIMITED, Reverse((0u32, start, None)))]);
    while let Some((rank, Reverse((steps, pattern, via)))) = queue.pop() {
        if !settled.insert(pattern) {
            continue;
        }
        for step in rules.steps(pattern) {
            let next = step.result.after(pattern);
            if !settled.contains(&next) {
                queue.push((rank.min(step.rank), Reverse((steps + 1, next, Some((reached.len(), step.axiom))))));
            }
        }
        reached.push(Reached { pattern, rank, via });
    }
    reached
}

/// The consequences of the triples of one start, as far as a job cares.
#[derive(Clone, Default)]
pub struct Consequences {
    /// The classes of each [`End`].
    classes: [Vec<(TermNumber, Rank)>; 2],
    /// All other consequences.
    pub others: Vec<(TriplePattern, Rank)>,
    /// For each end, whether more may follow if it is a term of an axiom.
    asks: [bool; 2],
}

impl Consequences {
    /// The classes of one end.
    #[inline]
    pub fn classes(&self, end: End) -> &[(TermNumber, Rank)] {
        &self.classes[end as usize]
    }

    /// Every consequence.
    pub fn all(&self) -> impl Iterator<Item = (TriplePattern, Rank)> {
        let memberships =
            [PatternTerm::Subject, PatternTerm::Object].into_iter().zip(&self.classes).flat_map(|(slot, classes)| {
                classes
                    .iter()
                    .map(move |&(class, rank)| (TriplePattern::new(slot, Rules::TYPE, PatternTerm::Fixed(class)), rank))
            });
        memberships.chain(self.others.iter().copied())
    }
}

/// Which consequences a job cares for.
#[derive(Clone)]
pub enum Focus {
    /// All but the premise itself.
    Inferences,
    /// The memberships of the marked classes and the triples of the marked properties, the premise included.
    Marked(Arc<Vec<bool>>),
}

/// Finds the consequences of each start when they are first needed.
#[derive(Clone)]
pub struct ConsequenceCache {
    rules: Arc<Rules>,
    focus: Focus,
    places: HashMap<TriplePattern, usize>,
    found: Vec<Consequences>,
    entries: usize,
}

impl ConsequenceCache {
    /// An empty cache for these rules.
    pub fn new(rules: &Arc<Rules>, focus: Focus) -> Self {
        Self { rules: rules.clone(), focus, places: HashMap::default(), found: Vec::new(), entries: 0 }
    }

    /// The start and the consequences of a triple, unless no axiom has its predicate.
    #[inline]
    pub fn of(&mut self, triple: &Triple<'_>) -> Option<(TriplePattern, &Consequences)> {
        let mut start =
            TriplePattern::new(PatternTerm::Subject, self.rules.term(triple.predicate)?, PatternTerm::Object);
        let mut is_tried = [false; 2];
        // Fixing one end can make the other matter, so this runs at most three times.
        loop {
            let place = self.place(start);
            let asks = self.found[place].asks;
            let mut untried = End::BOTH.into_iter().filter(|&end| asks[end as usize]);
            let known = untried.find_map(|end| {
                let is_new = !std::mem::replace(&mut is_tried[end as usize], true);
                let text = is_new.then(|| end.of(triple))?;
                let equal = || self.rules.equal_literal(text).filter(|_| end == End::Object).map(PatternTerm::EqualTo);
                Some((end, self.rules.term(text).map(PatternTerm::Fixed).or_else(equal)?))
            });
            match known {
                Some((End::Subject, term)) => start.subject = term,
                Some((End::Object, term)) => start.object = term,
                None => return Some((start, &self.found[place])),
            }
        }
    }

    /// Whether nothing follows from any triple of this predicate.
    pub fn is_idle(&mut self, predicate: &[u8]) -> bool {
        self.rules.term(predicate).is_none_or(|predicate| {
            let place = self.place(TriplePattern::new(PatternTerm::Subject, predicate, PatternTerm::Object));
            self.found[place].asks == [false; 2] && self.found[place].all().next().is_none()
        })
    }

    /// The identifiers of a triple and of its consequences.
    #[inline]
    pub fn ids<'a>(&'a mut self, premise: &'a Triple<'_>) -> impl Iterator<Item = Id> + 'a {
        let (itself, start) = (premise.id(), self.of(premise).map(|(start, _)| start));
        let Self { rules, places, found, .. } = &*self;
        let patterns = start.into_iter().flat_map(move |start| found[places[&start]].all());
        let others = patterns.map(move |(pattern, _)| pattern.triple(premise, rules).id());
        others.filter(move |&other| other != itself).chain([itself])
    }

    /// The consequences of a start that another task has found.
    #[inline]
    pub fn from(&mut self, start: TriplePattern) -> Result<&Consequences> {
        let terms = [start.subject.fixed(), Some(start.predicate), start.object.fixed()];
        if terms.into_iter().flatten().any(|term| term as usize >= self.rules.len()) {
            return Err(Error::new(ErrorKind::Setup, "the mapper had other axioms than the reducer"));
        }
        let place = self.place(start);
        Ok(&self.found[place])
    }

    #[inline]
    fn place(&mut self, start: TriplePattern) -> usize {
        self.places.get(&start).copied().unwrap_or_else(|| self.make(start))
    }

    #[cold]
    fn make(&mut self, start: TriplePattern) -> usize {
        if self.entries > MOST_ENTRIES {
            *self = Self::new(&self.rules, self.focus.clone());
        }
        let mut consequences = Consequences::default();
        for Reached { pattern, rank, via } in reach(&self.rules, start) {
            if let Some(end) = pattern.object.end() {
                consequences.asks[end as usize] |= self.rules.asks_object(pattern.predicate);
            }
            let is_wanted = match &self.focus {
                Focus::Inferences => via.is_some(),
                Focus::Marked(marks) => marks[pattern.class().unwrap_or(pattern.predicate) as usize],
            };
            self.entries += usize::from(is_wanted);
            match pattern.subject.end().zip(pattern.class()) {
                _ if !is_wanted => {}
                Some((end, class)) => consequences.classes[end as usize].push((class, rank)),
                None => consequences.others.push((pattern, rank)),
            }
        }
        self.entries += 8;
        self.found.push(consequences);
        self.places.insert(start, self.found.len() - 1);
        self.found.len() - 1
    }
}

/// A value for each class of one entity at a time.
pub struct Memberships<V> {
    /// For each term, its place in `held` if it is there.
    places: Vec<u32>,
    held: Vec<(TermNumber, V)>,
}

impl<V: Default> Memberships<V> {
    /// No membership yet.
    pub fn new(rules: &Rules) -> Self {
        Self { places: vec![0; rules.len()], held: Vec::new() }
    }

    #[inline]
    fn place(&self, class: TermNumber) -> Option<usize> {
        let place = *self.places.get(class as usize)? as usize;
        self.held.get(place).is_some_and(|(held, _)| *held == class).then_some(place)
    }

    /// The value of a class, if the entity is in it.
    #[inline]
    pub fn get(&self, class: TermNumber) -> Option<&V> {
        self.place(class).map(|place| &self.held[place].1)
    }

    /// The value of a class, which the entity is in from now on.
    #[inline]
    pub fn entry(&mut self, class: TermNumber) -> &mut V {
        let place = self.place(class).unwrap_or_else(|| {
            self.places[class as usize] = self.held.len() as u32;
            self.held.push((class, V::default()));
            self.held.len() - 1
        });
        &mut self.held[place].1
    }

    /// The entity's classes.
    pub fn held(&self) -> &[(TermNumber, V)] {
        &self.held
    }

    /// Goes on to the next entity.
    pub fn clear(&mut self) {
        self.held.clear();
    }
}
