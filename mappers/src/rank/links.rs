use quadmill_rdf::Quad;
use quadmill_rdf::document::{self, Candidates};
use quadmill_stages::rank::jobs::links::{Map, Out, Setup};
use quadmill_stages::rank::{Citation, Nodes};
use quadmill_streaming::dictionary::TermIndex;
use quadmill_streaming::{FromSetup, Id, IdMap, Records, Result, Seen};
use std::sync::Arc;

#[derive(Clone)]
pub struct Mapper {
    node_at: Arc<IdMap<Id>>,
    nodes: Nodes,
    seen: Seen,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let mut nodes = Nodes::new(setup.level);
        let node_at = setup.documents.id_map(|it| (document::url_id(it.url), nodes.of(it.source())))?;
        Ok(Self { node_at, nodes, seen: Seen::default() })
    }
}

impl Map for Mapper {
    fn quads(&mut self, quads: Records<Quad>, out: &mut Out) -> Result<()> {
        let block = quads.dictionary()?;
        let mut node = block.memo(|source| self.nodes.of(source));
        let mut cited = block.memo(|term| Candidates::of(term)?.find(|url| self.node_at.get(url)));
        // The source that used each term last, and has cited its document.
        let mut used_by = vec![TermIndex::MAX; block.terms.len()];
        for &[subject, predicate, object, source] in &block.records {
            for term in [subject, predicate, object] {
                if std::mem::replace(&mut used_by[term as usize], source) != source
                    && let (from, Some(to)) = (node.of(source), cited.of(term))
                    && to != from
                    && self.seen.is_new(from.and(to))
                {
                    out.links.push(&Citation { from, to })?;
                }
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
