//! From the ranks of sources to those of statements.

use std::sync::Arc;

use quadmill_rdf::Quad;
use quadmill_stages::rank::{Nodes, Rank, RankedQuad, SourceRank, Vote, Voting};
use quadmill_stages::reason::Blacklist;
use quadmill_streaming::join::{Join, Questions};
use quadmill_streaming::{Error, ErrorKind, Field, Fields, Id, IdMap, Mapper, Output, Record, Result, Setup};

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
        Ok((quad, ranks.get(Id::of(quad.source)).ok_or_else(|| unranked(line))?))
    }
}

/// Gives each quad the rank of its source.
#[derive(Clone)]
pub struct Attach;

impl Join for Attach {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        let (SourceRank { source, rank }, mut spelling) = (SourceRank::decode(line)?, Vec::new());
        rank.write(&mut spelling);
        entry(Id::of(source), &spelling)
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        questions.ask(Id::of(Quad::decode(line)?.source), &line)
    }

    fn answer(quad: &[u8], rank: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        let rank = rank.and_then(|rank| Rank::read(&mut Fields::of(rank))).ok_or_else(|| unranked(quad))?;
        out.emit(&RankedQuad { rank, quad })
    }
}

fn unranked(quad: &[u8]) -> Error {
    Error::new(ErrorKind::Record, format!("the source of {} has no rank", String::from_utf8_lossy(quad)))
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
