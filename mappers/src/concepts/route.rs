use std::sync::Arc;

use quadmill_stages::concepts::forest::ForestRow;
use quadmill_stages::concepts::jobs::route::{Map, MapOut, Setup};
use quadmill_stages::concepts::vocabularies::Directory;
use quadmill_stages::concepts::{ConceptPart, VocabularyRow};
use quadmill_stages::embedding::Near;
use quadmill_streaming::{FromSetup, Result};

/// Names that the model finds less alike are no candidates.
const LEAST_SIMILARITY: f32 = 0.1;

#[derive(Clone)]
pub struct Mapper(Arc<Directory>);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Directory::load(&setup.vocabularies).map(Self)
    }
}

impl Map for Mapper {
    fn forests(&mut self, ForestRow { vocabulary, concept, forest }: ForestRow, out: &mut MapOut) -> Result<()> {
        let part = ConceptPart::Forest { forest };
        out.shuffle.push(&VocabularyRow::Concept { vocabulary, concept, is_profile: false, part })
    }

    fn near(&mut self, near: Near, out: &mut MapOut) -> Result<()> {
        let vocabularies = self.0.of_home(near.home).zip(self.0.of_home(near.other_home));
        let Some((own, theirs)) = vocabularies.filter(|_| near.similarity >= LEAST_SIMILARITY) else { return Ok(()) };
        let (ends, meaning) = ([(own, near.node), (theirs, near.other)], (near.similarity * 1000.0) as u32);
        (0..2).try_for_each(|side| {
            let [(vocabulary, concept), (other, partner)] = [ends[side], ends[1 - side]];
            out.shuffle.push(&VocabularyRow::Candidate { vocabulary, concept, other, partner, meaning })
        })
    }
}
