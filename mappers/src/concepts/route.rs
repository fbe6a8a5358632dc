use quadmill_stages::concepts::forest::ForestRow;
use quadmill_stages::concepts::jobs::route::{Map, MapOut};
use quadmill_stages::concepts::{ConceptPart, VocabularyRow};
use quadmill_streaming::Result;

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn forests(&mut self, ForestRow { vocabulary, concept, forest }: ForestRow, out: &mut MapOut) -> Result<()> {
        let part = ConceptPart::Forest { forest };
        out.shuffle.push(&VocabularyRow::Concept { vocabulary, concept, is_profile: false, part })
    }
}
