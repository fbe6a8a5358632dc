use quadmill_stages::concepts::forest::{SearchRow, TREES};
use quadmill_stages::concepts::jobs::index::{Out, Reduce};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, rows: &mut Group<SearchRow>, out: &mut Out) -> Result<()> {
        let mut kept = Vec::new();
        while kept.len() < TREES
            && let Some(row @ SearchRow::Article { article, .. }) = rows.next_record()?
        {
            if !kept.contains(&article) {
                kept.push(article);
                out.index.push(&row)?;
            }
        }
        Ok(())
    }
}
