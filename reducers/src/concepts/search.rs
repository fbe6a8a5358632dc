use quadmill_stages::concepts::forest::{Hit, SearchRow, TREES};
use quadmill_stages::concepts::jobs::search::{Out, Reduce};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<SearchRow>, out: &mut Out) -> Result<()> {
        let mut articles = Vec::new();
        while let Some(row) = rows.next_record()? {
            match row {
                SearchRow::Article { article, categories, .. } => {
                    articles.extend((articles.len() < TREES).then(|| (article, categories.to_owned())));
                }
                SearchRow::Query { concept, order, owner, .. } => {
                    for (order, (article, categories)) in (order * TREES as u32..).zip(&articles) {
                        out.hits.push(&Hit { concept, order, article: *article, categories, owner })?;
                    }
                }
            }
        }
        Ok(())
    }
}
