use std::sync::Arc;

use quadmill_rdf::{Quad, term};
use quadmill_stages::identity::jobs::sets::{Map, MapOut, Setup};
use quadmill_stages::identity::{Identity, Pivot};
use quadmill_stages::rank::RankedQuad;
use quadmill_streaming::dictionary::TermIndex;
use quadmill_streaming::{FromSetup, Id, IdMap, Records, Result};

use super::uses::{UseFinder, Uses};

/// Sends the uses of each member to its set.
#[derive(Clone)]
pub struct Mapper {
    sets: Arc<IdMap<Id>>,
    finder: UseFinder,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let sets = setup.members.id_map(|member| (member.id, member.component))?;
        Ok(Self { sets, finder: UseFinder::new(setup.pivot, &setup.ranks)? })
    }
}

impl Mapper {
    fn send(&mut self, (subject, object): Uses, out: &mut MapOut) -> Result<()> {
        for used in std::iter::once(subject).chain(object) {
            let id = Id::of(used.term);
            if let Some(usage) = self.sets.get(id).and_then(|set| self.finder.usage(&used, id, set)) {
                out.shuffle.push(&usage)?;
            }
        }
        Ok(())
    }
}

impl Map for Mapper {
    /// Looks up all terms of the block at once.
    fn quads(&mut self, quads: Records<Quad>, out: &mut MapOut) -> Result<()> {
        let block = quads.dictionary()?;
        let ids = Vec::from_iter(block.terms.iter().map(|&it| Id::of(if term::is_value(it) { b"" } else { it })));
        let (sets, counts_each) = (self.sets.get_all(&ids), self.finder.pivot == Pivot::Occurrences);
        // The source that used each term last.
        let mut used_by = vec![TermIndex::MAX; ids.len()];
        for &numbers @ [subject, _, object, source] in &block.records {
            for (end, is_object) in [(subject as usize, false), (object as usize, true)] {
                let Some(set) = sets[end] else { continue };
                if std::mem::replace(&mut used_by[end], source) != source || counts_each {
                    let (of_subject, of_object) = self.finder.in_quad(block.record(numbers)?)?;
                    let used = if is_object { of_object } else { Some(of_subject) };
                    let usage = used.and_then(|used| self.finder.usage(&used, ids[end], set));
                    usage.map_or(Ok(()), |usage| out.shuffle.push(&usage))?;
                }
            }
        }
        Ok(())
    }

    fn ranked_quads(&mut self, quad: RankedQuad, out: &mut MapOut) -> Result<()> {
        self.send(UseFinder::in_ranked_quad(quad), out)
    }

    fn former_members(&mut self, member: Identity, out: &mut MapOut) -> Result<()> {
        self.send(UseFinder::in_former_member(member), out)
    }
}
