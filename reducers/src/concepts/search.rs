use quadmill_stages::concepts::forest::{Hit, SearchRow};
use quadmill_stages::concepts::jobs::search::{Out, Reduce};
use quadmill_stages::concepts::search::hit_order;
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<SearchRow>, out: &mut Out) -> Result<()> {
        let mut articles = Vec::new();
        while let Some(row) = rows.next_record()? {
            match row {
                SearchRow::Article { other_words, article, categories, .. } => {
                    articles.push((other_words, article, categories.to_owned()));
                }
                SearchRow::Query { concept, order, owner, .. } => {
                    for (rank, (other_words, article, categories)) in articles.iter().enumerate() {
                        let order = hit_order(order, *other_words, rank);
                        out.hits.push(&Hit { concept, order, article: *article, categories, owner })?;
                    }
                }
            }
        }
        Ok(())
    }
}
