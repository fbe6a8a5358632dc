use quadmill_stages::concepts::forest::{BackgroundFact, PageFact};
use quadmill_stages::concepts::jobs::titles::{Out, Reduce};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<PageFact>, out: &mut Out) -> Result<()> {
        let mut next = None;
        while let Some(fact) = facts.next_record()? {
            match (fact, next) {
                (PageFact::Redirect { page, target }, None) if target != page => {
                    next = Some(target);
                    out.redirects.push(&PageFact::Redirect { page, target })?;
                }
                (PageFact::Redirect { .. }, _) => {}
                (PageFact::Title { words, is_qualified, .. }, Some(page)) => {
                    out.moved.push(&PageFact::Title { page, words, is_qualified })?;
                }
                (PageFact::Title { page: node, words, is_qualified }, None) => {
                    out.titles.push(&BackgroundFact::Title { node, words, is_qualified })?;
                }
            }
        }
        Ok(())
    }
}
