//! Resolving URLs to sources: in one task, or by walking backwards from the sources, one redirect per round.

use quadmill_stages::rank::documents::{AMBIGUOUS_REDIRECTS, Document, Fact, Hop, Web};
use quadmill_streaming::{Channel, Group, Output, Reducer, Result, Setup};

/// The datasets of [`Start`] and [`Follow`].
pub const OUTPUTS: &[&str] = &["documents", "waiting"];
const WAITING: Channel = Channel(1);

/// Resolves all URLs in memory.
pub struct Finish;

impl Reducer for Finish {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut web = Web::default();
        while let Some(fact) = group.next_record()? {
            web.add(fact);
        }
        out.count(AMBIGUOUS_REDIRECTS, web.ambiguous_redirects());
        web.documents().try_for_each(|document| out.emit(&document))
    }
}

/// A URL that redirects waits for its target; a source that does not is a document.
pub struct Start {
    target: Vec<u8>,
}

impl Reducer for Start {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self { target: Vec::new() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let url = group.key();
        let Some(Fact::Redirect { to, .. }) = group.next_record()? else {
            return out.emit(&Document { url, redirected_to: None });
        };
        to.clone_into(&mut self.target);
        while let Some(Fact::Redirect { to, .. }) = group.next_record()? {
            if to != self.target {
                out.count(AMBIGUOUS_REDIRECTS, 1);
                break;
            }
        }
        out.emit_to(WAITING, &Hop::Waiting { url: &self.target, from: url })
    }
}

/// from → url, url resolves to source ⇒ from resolves to source.
pub struct Follow {
    source: Vec<u8>,
}

impl Reducer for Follow {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self { source: Vec::new() })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        self.source.clear();
        while let Some(hop) = group.next_record()? {
            match hop {
                Hop::Resolved { source, .. } => source.clone_into(&mut self.source),
                Hop::Waiting { .. } if self.source.is_empty() => out.emit_to(WAITING, &hop)?,
                Hop::Waiting { from, .. } => out.emit(&Document { url: from, redirected_to: Some(&self.source) })?,
            }
        }
        Ok(())
    }
}
