use quadmill_stages::rank::documents::{UrlFact, Web};
use quadmill_stages::rank::jobs::documents::{Out, Reduce};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<UrlFact>, out: &mut Out) -> Result<()> {
        let mut web = Web::default();
        while let Some(fact) = facts.next_record()? {
            web.add(fact);
        }
        out.counters.ambiguous_redirects = web.ambiguous_redirects();
        web.documents().try_for_each(|document| out.documents.push(&document))
    }
}
