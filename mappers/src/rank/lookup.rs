use quadmill_rdf::Quad;
use quadmill_rdf::document::{self, Candidates};
use quadmill_stages::rank::documents::Document;
use quadmill_stages::rank::jobs::lookup::{Map, MapOut, Setup};
use quadmill_stages::rank::{Nodes, UrlUse};
use quadmill_streaming::{FromSetup, Id, Result, Seen};

#[derive(Clone)]
pub struct Mapper {
    nodes: Nodes,
    seen: Seen,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { nodes: Nodes::new(setup.level), seen: Seen::default() })
    }
}

impl Map for Mapper {
    fn documents(&mut self, found: Document, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&UrlUse::Document { url: document::url_id(found.url), node: self.nodes.of(found.source()) })
    }

    fn quads(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        let from = self.nodes.of(quad.source);
        for urls in [quad.subject, quad.predicate, quad.object].into_iter().filter_map(Candidates::of) {
            let (url, fallback) = (Id::of(urls.url), urls.namespace.map(Id::of));
            if self.seen.is_new(from.and(url).salted(fallback.is_some().into())) {
                out.shuffle.push(&UrlUse::Use { url, from, fallback })?;
            }
        }
        Ok(())
    }
}
