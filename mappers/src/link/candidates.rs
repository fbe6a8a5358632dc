use quadmill_stages::embedding::Near;
use quadmill_stages::link::jobs::candidates::{Map, MapOut};
use quadmill_stages::link::records::{CandidateEvidence, Entity};
use quadmill_streaming::Result;

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn profiles(&mut self, Entity { node, profile }: Entity, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&CandidateEvidence::Profile { node, profile })
    }

    fn near(&mut self, Near { node, other, similarity, .. }: Near, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&CandidateEvidence::Near { node, other, cosine: similarity })
    }
}
