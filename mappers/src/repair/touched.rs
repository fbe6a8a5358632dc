use std::sync::Arc;

use quadmill_stages::rank::TripleRank;
use quadmill_stages::reason::joins::Joined;
use quadmill_stages::reason::{ConsequenceCache, Focus, Premise, Rules};
use quadmill_stages::repair::Change;
use quadmill_stages::repair::jobs::touched::{Map, MapOut, Setup};
use quadmill_stages::schema::Axiom;
use quadmill_streaming::{FromSetup, Id, IdMap, Result};

#[derive(Clone)]
pub struct Mapper {
    rules: Arc<Rules>,
    cache: ConsequenceCache,
    removed: Arc<IdMap<()>>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let rules = Rules::load(&setup.axioms, Some(&setup.axiom_ranks))?;
        let removed = setup.removed.id_map(|it| (it.support, ()))?;
        Ok(Self { cache: ConsequenceCache::new(&rules, Focus::Inferences), rules, removed })
    }
}

impl Mapper {
    /// Tells each subject that the premise says something of. `id` is equal only for premises that can cancel out.
    fn send(&mut self, Premise { triple, rank, .. }: &Premise, id: Id, is_after: bool, out: &mut MapOut) -> Result<()> {
        let consequences = self.cache.of(triple).into_iter().flat_map(|(_, found)| found.all());
        let mut subjects = Vec::from_iter(consequences.map(|(pattern, _)| pattern.subject.text(triple, &self.rules)));
        subjects.push(triple.subject);
        subjects.dedup();
        subjects.sort_unstable();
        subjects.dedup();
        let change = |subject| Change { subject: Id::of(subject), premise: id, rank: *rank, is_after };
        subjects.into_iter().try_for_each(|subject| out.shuffle.push(&change(subject)))
    }

    #[inline]
    fn send_if_removed(&mut self, premise: &Premise, out: &mut MapOut) -> Result<()> {
        if self.removed.get(premise.support()).is_some() {
            self.send(premise, Id::default(), false, out)
        } else {
            Ok(())
        }
    }
}

impl Map for Mapper {
    fn premises(&mut self, triple: TripleRank, out: &mut MapOut) -> Result<()> {
        self.send_if_removed(&Premise::asserted(triple), out)
    }

    fn enumerations(&mut self, axiom: Axiom, out: &mut MapOut) -> Result<()> {
        Premise::enumerated(&axiom, &self.rules).iter().try_for_each(|premise| self.send_if_removed(premise, out))
    }

    fn former_inferences(&mut self, joined: Joined, out: &mut MapOut) -> Result<()> {
        self.send(&Premise::inferred(joined), joined.triple.id(), false, out)
    }

    fn inferences(&mut self, joined: Joined, out: &mut MapOut) -> Result<()> {
        self.send(&Premise::inferred(joined), joined.triple.id(), true, out)
    }
}
