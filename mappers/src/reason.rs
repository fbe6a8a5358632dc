//! Closing each triple alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use quadmill_rdf::{Triple, term};
use quadmill_stages::rank::{Rank, TripleRank};
use quadmill_stages::reason::{
    self, AxiomRank, Contender, Derivation, End, Fact, Focus, Pattern, Plans, Premise, Rules, for_each_premise,
};
use quadmill_stages::schema::{Axiom, Part};
use quadmill_streaming::old::{Id, IdMap, Mapper, Output, Record, Rest, Result, Seen, Setup, Side};

/// Picks from `triple-ranks` the triples of the side file `axioms`.
#[derive(Clone)]
pub struct AxiomRanks(Arc<IdMap<()>>);

impl Mapper for AxiomRanks {
    fn new(setup: &Setup) -> Result<Self> {
        let axioms = setup.side(reason::AXIOMS)?;
        let triples = IdMap::build(axioms.capacity(), |insert| {
            axioms.for_each(|line| Axiom::decode(line).map(|axiom| axiom.triple_ids().for_each(|id| insert(id, ()))))
        })?;
        Ok(Self(Arc::new(triples)))
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let ranked = TripleRank::decode(line)?;
        let id = Part::of(&ranked.triple).map(|_| ranked.triple.id()).filter(|&id| self.0.get(id).is_some());
        id.map_or(Ok(()), |triple| out.emit(&AxiomRank { triple, rank: ranked.rank }))
    }
}

/// Loads a dataset of identifiers.
fn load_ids(side: &Side) -> Result<Arc<IdMap<()>>> {
    let fill = |insert: &mut dyn FnMut(Id, ())| side.for_each(|line| Id::decode(line).map(|id| insert(id, ())));
    IdMap::build(side.capacity(), fill).map(Arc::new)
}

/// Stands for the memberships that a plan gives an entity at a rank, so that [`Seen`] can drop their repeats.
#[inline]
pub fn classes_id(entity: Id, start: Pattern, end: End, rank: Rank) -> Id {
    let [subject, object] =
        [start.subject, start.object].map(|slot| slot.fixed().map_or(0, |term| u64::from(term) + 1));
    entity.salted(rank.0).salted(subject << 32 | object).salted(u64::from(start.predicate) << 1 | end as u64)
}

/// Sends every premise and its consequences to their subjects. A premise is removed if it is in input 1, or if its
/// support is in the side file `removed`.
#[derive(Clone)]
pub struct Derive {
    rules: Arc<Rules>,
    plans: Plans,
    removed: Option<Arc<IdMap<()>>>,
    seen: Seen,
}

impl Derive {
    #[inline]
    fn derive(&mut self, premise: &Premise<'_>, is_removed: bool, out: &mut Output<'_>) -> Result<()> {
        let mut emit = |triple: Triple<'_>, rank: Rank, is_asserted| {
            let Triple { subject, predicate, object } = triple;
            out.emit(&Derivation::Triple { subject, predicate, object, rank: rank.0, is_removed, is_asserted })
        };
        emit(premise.triple, premise.rank, premise.enumeration.is_none())?;
        let Some((start, plan)) = self.plans.of(&premise.triple) else { return Ok(()) };
        for (pattern, rank) in &plan.others {
            let triple = pattern.triple(&premise.triple, &self.rules);
            if reason::is_rdf(&triple) {
                emit(triple, premise.rank.min(*rank), false)?;
            }
        }
        for end in End::BOTH.into_iter().filter(|&end| !plan.classes(end).is_empty()) {
            let subject = end.of(&premise.triple);
            let is_new =
                |seen: &mut Seen| is_removed || seen.is_new(classes_id(Id::of(subject), start, end, premise.rank));
            if !term::is_literal(subject) && is_new(&mut self.seen) {
                out.emit(&Derivation::Classes { subject, start, end, rank: premise.rank.0, is_removed })?;
            }
        }
        Ok(())
    }
}

impl Mapper for Derive {
    fn new(setup: &Setup) -> Result<Self> {
        let (rules, removed) = (Rules::of_job(setup)?, setup.sides.get(reason::REMOVED).map(load_ids).transpose()?);
        Ok(Self { plans: Plans::new(&rules, Focus::Inferences), rules, removed, seen: Seen::default() })
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        for_each_premise(line, &self.rules.clone(), |premise| {
            let is_listed = self.removed.as_ref().is_some_and(|removed| removed.get(premise.support()).is_some());
            self.derive(premise, input == 1 || is_listed, out)
        })
    }
}

/// Sends the lines of a closure that may be among its top k to one reducer. The parameter is k.
#[derive(Clone)]
pub struct Contenders {
    k: usize,
    /// The k highest ranks so far, unless k is too large for that.
    best: BinaryHeap<Reverse<Rank>>,
}

impl Mapper for Contenders {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { k: setup.params()?, best: BinaryHeap::new() })
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        const MOST_HELD: usize = 1 << 20;
        let rank = Fact::decode(line)?.rank;
        if self.k <= MOST_HELD {
            self.best.push(Reverse(rank));
            let dropped = (self.best.len() > self.k).then(|| self.best.pop()).flatten();
            if dropped == Some(Reverse(rank)) && self.best.peek() != dropped.as_ref() {
                return Ok(());
            }
        }
        out.emit(&Contender { all: b"-", weakness: format!("{:020}", !rank.0).as_bytes(), fact: Rest(line) })
    }
}

#[allow(missing_docs)]
pub static JOBS: &[quadmill_streaming::untyped::JobType] = &[];
