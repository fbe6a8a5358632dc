use quadmill_stages::link::jobs::candidates::{Map, MapOut};
use quadmill_stages::link::records::{CandidateEvidence, Entity};
use quadmill_streaming::Result;

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn profiles(&mut self, Entity { node, profile }: Entity, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&CandidateEvidence::Profile { node, profile })
    }
}
