use quadmill_stages::rank::jobs::lookup::{Out, Reduce};
use quadmill_stages::rank::{Citation, UrlUse};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, uses: &mut Group<UrlUse>, out: &mut Out) -> Result<()> {
        let mut document = None;
        for used in uses {
            match (used?, document) {
                (UrlUse::Document { node, .. }, _) => document = Some(node),
                (UrlUse::Use { from, .. }, Some(to)) if from != to => out.links.push(&Citation { from, to })?,
                (UrlUse::Use { from, fallback: Some(url), .. }, None) => {
                    out.left_over.push(&UrlUse::Use { url, from, fallback: None })?;
                }
                (UrlUse::Use { .. }, _) => {}
            }
        }
        Ok(())
    }
}
