use quadmill_rdf::Quad;
use quadmill_stages::ingest::Source;
use quadmill_stages::ingest::jobs::sources::{Map, Out};
use quadmill_streaming::{Id, Result, Seen, Writer};

#[derive(Clone, Default)]
pub struct Mapper {
    last: Vec<u8>,
    seen: Seen,
}

impl Mapper {
    /// Writes a source, unless it is known to be a repeat.
    #[inline]
    pub fn add(&mut self, url: &[u8], out: &mut Writer<Source>) -> Result<()> {
        if self.last == url {
            return Ok(());
        }
        url.clone_into(&mut self.last);
        if self.seen.is_new(Id::of(url)) { out.push(&Source { url }) } else { Ok(()) }
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut Out) -> Result<()> {
        self.add(quad.source, &mut out.sources)
    }
}
