//! Resolving URLs to sources.

use quadmill_stages::ingest::Redirect;
use quadmill_stages::rank::documents::{Document, Fact, Hop};
use quadmill_streaming::{Mapper, Output, Record, Result, Setup};

/// Keys the sources (input 0) and the redirects (input 1) by URL.
#[derive(Clone)]
pub struct Facts;

impl Mapper for Facts {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        if input == 0 {
            return out.emit(&Fact::Source { url: line });
        }
        let Redirect { from, to } = Redirect::decode(line)?;
        out.emit(&Fact::Redirect { url: from, to })
    }
}

/// Brings the documents of the last round (input 0) to the redirects that wait for them (input 1).
#[derive(Clone)]
pub struct Hops;

impl Mapper for Hops {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        if input == 0 {
            let document = Document::decode(line)?;
            return out.emit(&Hop::Resolved { url: document.url, source: document.source() });
        }
        out.emit(&line)
    }
}
