use quadmill_stages::ingest::{Redirect, Source};
use quadmill_stages::rank::documents::UrlFact;
use quadmill_stages::rank::jobs::documents::{Map, MapOut};
use quadmill_streaming::Result;

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn sources(&mut self, Source { url }: Source, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&UrlFact::Source { url })
    }

    fn redirects(&mut self, Redirect { from, to }: Redirect, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&UrlFact::Redirect { url: from, to })
    }
}
