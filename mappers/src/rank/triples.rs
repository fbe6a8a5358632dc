use quadmill_rdf::Quad;
use quadmill_stages::blacklist::Blacklist;
use quadmill_stages::rank::jobs::triples::{Map, MapOut, Setup};
use quadmill_stages::rank::{Nodes, Rank, RankedQuad, Vote};
use quadmill_streaming::{FromSetup, Id, IdMap, Result};
use std::sync::Arc;

/// Makes each quad a vote of its node for its triple.
#[derive(Clone)]
pub struct Mapper {
    ranks: Arc<IdMap<Rank>>,
    nodes: Nodes,
    blacklist: Blacklist,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(Setup { voting, ranks, .. }: &Setup) -> Result<Self> {
        let ranks = ranks.id_map(|ranked| (Id::of(ranked.source), ranked.rank))?;
        Ok(Self { ranks, nodes: Nodes::new(voting.level), blacklist: voting.blacklist.clone() })
    }
}

impl Map for Mapper {
    fn quads(&mut self, quad: Quad, out: &mut MapOut) -> Result<()> {
        self.ranked_quads(RankedQuad::new(quad, self.ranks.get(Id::of(quad.source)))?, out)
    }

    #[inline]
    fn ranked_quads(&mut self, RankedQuad { rank, quad }: RankedQuad, out: &mut MapOut) -> Result<()> {
        if self.blacklist.has(quad.source) {
            out.counters.blacklisted_statements += 1;
            return Ok(());
        }
        out.shuffle.push(&Vote { triple: quad.triple(), voter: self.nodes.of(quad.source), rank })
    }
}
