use quadmill_rdf::Quad;
use quadmill_rdf::document::{self, Candidates};
use quadmill_stages::rank::jobs::links::{Map, Out, Setup};
use quadmill_stages::rank::{Citation, Nodes};
use quadmill_streaming::{FromSetup, Id, IdMap, Result, Seen};
use std::sync::Arc;

#[derive(Clone)]
pub struct Mapper {
    node_at: Arc<IdMap<Id>>,
    nodes: Nodes,
    /// The node and the subject of the last quad, which the next mostly shares.
    last: (Id, Vec<u8>),
    seen: Seen,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let mut nodes = Nodes::new(setup.level);
        let node_at = setup.documents.id_map(|it| (document::url_id(it.url), nodes.of(it.source())))?;
        Ok(Self { node_at, nodes, last: Default::default(), seen: Seen::default() })
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut Out) -> Result<()> {
        let from = self.nodes.of(quad.source);
        let is_same_subject = self.last.0 == from && self.last.1 == quad.subject;
        if !is_same_subject {
            self.last.0 = from;
            quad.subject.clone_into(&mut self.last.1);
        }
        for term in &[quad.subject, quad.predicate, quad.object][usize::from(is_same_subject)..] {
            if let Some(to) = Candidates::of(term).and_then(|urls| urls.find(|url| self.node_at.get(url)))
                && to != from
                && self.seen.is_new(from.and(to))
            {
                out.links.push(&Citation { from, to })?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use quadmill_stages::rank::Level;
    use quadmill_stages::rank::jobs::Links;

    use super::*;
    use crate::testing::{parse, records, run};

    #[test]
    fn a_source_cites_the_documents_of_others_once() {
        let quads = parse(
            "<http://a/#s> <http://b/#p> <http://unknown/> <http://a/> .
             <http://a/#s> <http://moved/#p> \"http://c/\" <http://a/> .",
        );
        let documents = parse("<http://a/>\n<http://b/>\n<http://c/>\n<http://moved/>\t<http://b/>");
        let links = run(&Links { level: Level::Document, quads: &quads, documents: &documents }).links;
        let [from, to] = [b"<http://a/>", b"<http://b/>"].map(|url| document::url_id(url));
        assert_eq!(records(&links), [Citation { from, to }]);
    }
}
