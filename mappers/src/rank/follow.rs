use quadmill_stages::rank::documents::{Document, Hop};
use quadmill_stages::rank::jobs::follow::{Map, MapOut};
use quadmill_streaming::Result;

#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn resolved(&mut self, document: Document, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&Hop::Resolved { url: document.url, source: document.source() })
    }
}
