use std::sync::Arc;

use quadmill_rdf::{Triple, term};
use quadmill_stages::rank::{Rank, TripleRank};
use quadmill_stages::reason::jobs::closure::{Map, MapOut, Setup};
use quadmill_stages::reason::joins::Joined;
use quadmill_stages::reason::{self, ConsequenceCache, Derivation, End, Focus, Premise, Rules};
use quadmill_stages::schema::Axiom;
use quadmill_streaming::{FromSetup, Id, IdMap, Result, Seen, Writer};

/// Closes each premise alone, and sends it and its consequences to their subjects.
#[derive(Clone)]
pub struct Mapper {
    pub rules: Arc<Rules>,
    cache: ConsequenceCache,
    seen: Seen,
    /// If present, nothing is sent to other subjects.
    pub only: Option<Arc<IdMap<()>>>,
}

impl Mapper {
    pub fn new(rules: Arc<Rules>) -> Self {
        Self { cache: ConsequenceCache::new(&rules, Focus::Inferences), rules, seen: Seen::default(), only: None }
    }

    #[inline]
    pub fn derive(&mut self, premise: &Premise, is_removed: bool, out: &mut Writer<Derivation>) -> Result<()> {
        let is_wanted = |subject: &[u8]| self.only.as_ref().is_none_or(|only| only.get(Id::of(subject)).is_some());
        let mut push = |Triple { subject, predicate, object }: Triple, Rank(rank), is_asserted| {
            let derivation = Derivation::Triple { subject, predicate, object, rank, is_removed, is_asserted };
            if is_wanted(subject) { out.push(&derivation) } else { Ok(()) }
        };
        if !premise.is_inferred || reason::is_rdf(&premise.triple) {
            push(premise.triple, premise.rank, premise.enumeration.is_none() && !premise.is_inferred)?;
        }
        let Some((start, consequences)) = self.cache.of(&premise.triple) else { return Ok(()) };
        for (pattern, rank) in &consequences.others {
            let triple = pattern.triple(&premise.triple, &self.rules);
            if reason::is_rdf(&triple) {
                push(triple, premise.rank.min(*rank), false)?;
            }
        }
        for end in End::BOTH.into_iter().filter(|&end| !consequences.classes(end).is_empty()) {
            let subject = end.of(&premise.triple);
            if !term::is_value(subject)
                && is_wanted(subject)
                && (is_removed || self.seen.is_new(start.classes_id(end, Id::of(subject), premise.rank)))
            {
                out.push(&Derivation::Classes { subject, start, end, rank: premise.rank.0, is_removed })?;
            }
        }
        Ok(())
    }
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Rules::load(&setup.axioms, Some(&setup.axiom_ranks)).map(Self::new)
    }
}

impl Map for Mapper {
    fn premises(&mut self, triple: TripleRank, out: &mut MapOut) -> Result<()> {
        self.derive(&Premise::asserted(triple), false, &mut out.shuffle)
    }

    fn inferences(&mut self, joined: Joined, out: &mut MapOut) -> Result<()> {
        self.derive(&Premise::inferred(joined), false, &mut out.shuffle)
    }

    fn enumerations(&mut self, axiom: Axiom, out: &mut MapOut) -> Result<()> {
        Premise::enumerated(&axiom, &self.rules).iter().try_for_each(|it| self.derive(it, false, &mut out.shuffle))
    }
}
