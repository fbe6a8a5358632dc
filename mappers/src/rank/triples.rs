//! From the ranks of sources to those of statements.

use std::sync::Arc;

use quadmill_methods::rank::{Nodes, Rank, RankJoin, RankedQuad, SourceRank, Vote, Voting};
use quadmill_methods::reason::Blacklist;
use quadmill_rdf::Quad;
use quadmill_streaming::{Error, ErrorKind, Id, IdMap, Mapper, Output, Record, Result, Setup};

/// Reads quads with the rank of their source: from the side file `ranks` if the job has it, else from lines that
/// the job `rank-join` wrote.
#[derive(Clone)]
pub struct RankedQuads(Option<Arc<IdMap<Rank>>>);

impl RankedQuads {
    /// Loads the side file, if there is one.
    pub fn new(setup: &Setup) -> Result<Self> {
        let Some(side) = setup.sides.get("ranks") else { return Ok(Self(None)) };
        let ranks = IdMap::build(side.capacity(), |insert| {
            side.for_each(|line| SourceRank::decode(line).map(|ranked| insert(Id::of(ranked.source), ranked.rank)))
        })?;
        Ok(Self(Some(Arc::new(ranks))))
    }

    /// Reads one line.
    #[inline]
    pub fn decode<'a>(&self, line: &'a [u8]) -> Result<(Quad<'a>, Rank)> {
        let Some(ranks) = &self.0 else {
            let RankedQuad { rank, quad } = RankedQuad::decode(line)?;
            return Ok((Quad::decode(quad)?, rank));
        };
        let quad = Quad::decode(line)?;
        let unranked =
            || Error::new(ErrorKind::Record, format!("{} has no rank", String::from_utf8_lossy(quad.source)));
        Ok((quad, ranks.get(Id::of(quad.source)).ok_or_else(unranked)?))
    }
}

/// Keys the ranks (input 0) and the quads (input 1) by source.
#[derive(Clone)]
pub struct BySource;

impl Mapper for BySource {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        if input == 0 {
            let SourceRank { source, rank } = SourceRank::decode(line)?;
            return out.emit(&RankJoin::Rank { source: Id::of(source), rank });
        }
        out.emit(&RankJoin::Quad { source: Id::of(Quad::decode(line)?.source), quad: line })
    }
}

/// Makes each quad a vote of its node for its triple.
#[derive(Clone)]
pub struct Votes {
    quads: RankedQuads,
    nodes: Nodes,
    blacklist: Blacklist,
}

impl Mapper for Votes {
    fn new(setup: &Setup) -> Result<Self> {
        let Voting { level, blacklist } = setup.params()?;
        Ok(Self { quads: RankedQuads::new(setup)?, nodes: Nodes::new(level), blacklist })
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let (Quad { subject, predicate, object, source }, rank) = self.quads.decode(line)?;
        if self.blacklist.has(source) {
            out.count(Voting::IGNORED, 1);
            return Ok(());
        }
        out.emit(&Vote { subject, predicate, object, node: self.nodes.of(source), rank })
    }
}
