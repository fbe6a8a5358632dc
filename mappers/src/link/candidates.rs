use quadmill_stages::embedding::Near;
use quadmill_stages::link::candidates::BlockMember;
use quadmill_stages::link::datasets::WithDuplicates;
use quadmill_stages::link::jobs::candidates::{Map, MapOut, Setup};
use quadmill_stages::link::records::{Askers, CandidateEvidence, Entity, SmallBlock};
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper {
    duplicates: WithDuplicates,
    sends_members: bool,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { duplicates: setup.duplicates.clone(), sends_members: setup.members.is_none() })
    }
}

impl Map for Mapper {
    fn askers(&mut self, Askers { key, frequency, nodes }: Askers, out: &mut MapOut) -> Result<()> {
        nodes
            .get()?
            .into_iter()
            .try_for_each(|node| out.shuffle.push(&CandidateEvidence::Frequency { node, frequency, key }))
    }

    fn blocks(&mut self, SmallBlock { block, frequency, members }: SmallBlock, out: &mut MapOut) -> Result<()> {
        members.get()?.into_iter().try_for_each(|BlockMember { home, node, importance }| {
            let (skipped, members) =
                ((!self.duplicates.has(home)).then_some(home), self.sends_members.then_some(members));
            let importance = importance.into();
            out.shuffle.push(&CandidateEvidence::Holders { node, frequency, importance, block, skipped, members })
        })
    }

    fn profiles(&mut self, Entity { node, profile }: Entity, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&CandidateEvidence::Profile { node, profile })
    }

    fn near(&mut self, Near { node, other, similarity, .. }: Near, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&CandidateEvidence::Near { node, other, cosine: similarity })
    }
}
