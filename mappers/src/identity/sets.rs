use std::sync::Arc;

use quadmill_rdf::Quad;
use quadmill_stages::identity::jobs::sets::{Map, MapOut, Setup};
use quadmill_stages::identity::{Identity, Pivot};
use quadmill_stages::rank::RankedQuad;
use quadmill_streaming::{Encoded, FromSetup, Id, IdMap, Records, Result};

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
    /// Looks up all terms of the block at once.
    fn send<'a, R>(
        &mut self,
        block: &Records<'a, R>,
        uses_in: impl Fn(&UseFinder, Encoded<'a, R>) -> Result<Uses<'a>>,
        out: &mut MapOut,
    ) -> Result<()> {
        let (mut uses, mut last_subject) = (Vec::with_capacity(block.bytes() / 128), None);
        for line in block.encoded() {
            let (subject, object) = uses_in(&self.finder, line)?;
            // Statements about one subject mostly come together.
            let key = Some((subject.term, subject.source));
            if key != last_subject || self.finder.pivot == Pivot::Occurrences {
                uses.push(subject);
            }
            last_subject = key;
            uses.extend(object);
        }
        let ids: Vec<Id> = uses.iter().map(|used| Id::of(used.term)).collect();
        for ((used, &id), set) in uses.iter().zip(&ids).zip(self.sets.get_all(&ids)) {
            if let Some(usage) = set.and_then(|set| self.finder.usage(used, id, set)) {
                out.shuffle.push(&usage)?;
            }
        }
        Ok(())
    }
}

impl Map for Mapper {
    fn quads(&mut self, block: Records<Quad>, out: &mut MapOut) -> Result<()> {
        self.send(&block, UseFinder::in_quad, out)
    }

    fn ranked_quads(&mut self, block: Records<RankedQuad>, out: &mut MapOut) -> Result<()> {
        self.send(&block, |_, line| UseFinder::in_ranked_quad(line), out)
    }

    fn former_members(&mut self, block: Records<Identity>, out: &mut MapOut) -> Result<()> {
        self.send(&block, |_, line| UseFinder::in_former_member(line), out)
    }
}
