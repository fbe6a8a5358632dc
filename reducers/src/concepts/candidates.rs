use quadmill_stages::concepts::VocabularyRow;
use quadmill_stages::concepts::jobs::candidates::{Out, Reduce};
use quadmill_stages::concepts::similar::{BlockEntry, PrefixBlock};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, entries: &mut Group<BlockEntry>, out: &mut Out) -> Result<()> {
        let mut block = PrefixBlock::default();
        while let Some(BlockEntry { set, token, .. }) = entries.next_record()? {
            let set = set.0.get()?;
            let (own, (partners, is_crowded)) = (set.owner, block.add(set, token));
            out.counters.crowded += u64::from(is_crowded);
            for [a, b] in partners.into_iter().flat_map(|other| [[own, other], [other, own]]) {
                out.candidates.push(&VocabularyRow::Candidate {
                    vocabulary: a.vocabulary,
                    concept: a.concept,
                    other: b.vocabulary,
                    partner: b.concept,
                    meaning: 0,
                })?;
            }
        }
        Ok(())
    }
}
