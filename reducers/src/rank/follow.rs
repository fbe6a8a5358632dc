use quadmill_stages::rank::documents::{Document, Hop};
use quadmill_stages::rank::jobs::follow::{Out, Reduce};
use quadmill_streaming::{Group, Result};

#[derive(Default)]
pub struct Reducer {
    source: Vec<u8>,
}

impl Reduce for Reducer {
    fn reduce(&mut self, hops: &mut Group<Hop>, out: &mut Out) -> Result<()> {
        self.source.clear();
        while let Some(hop) = hops.next_record()? {
            match hop {
                Hop::Resolved { source, .. } => source.clone_into(&mut self.source),
                Hop::Waiting { .. } if self.source.is_empty() => out.waiting.push(&hop)?,
                Hop::Waiting { from, .. } => {
                    out.documents.push(&Document { url: from, redirected_to: Some(&self.source) })?
                }
            }
        }
        Ok(())
    }
}
