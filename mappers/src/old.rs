//! What the stages that are not yet declared with `jobs!` share.

use std::sync::Arc;

use quadmill_rdf::Quad;
use quadmill_stages::components::Member;
use quadmill_stages::rank::{Rank, RankedQuad, SourceRank};
use quadmill_streaming::old::join::{Join, Questions};
use quadmill_streaming::old::*;

/// Loads a dataset of [`Member`]s as a map from each to its component.
pub fn load_members(side: &Side) -> Result<Arc<IdMap<Id>>> {
    let components = IdMap::build(side.capacity(), |insert| {
        side.for_each(|line| Member::decode(line).map(|member| insert(member.id, member.component)))
    });
    components.map(Arc::new)
}

/// A [`Member`] as an entry in the table of a join.
pub fn member_entry(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
    Member::decode(line).and_then(|member| entry(member.id, &member.component.spelling()))
}

record! {
    /// Any record whose first field is a vertex.
    struct AtVertex<'a> { vertex: Id, rest: Rest<'a> }
}

/// Replaces the vertex that a record starts with by its component, if it has one.
#[derive(Clone)]
pub struct Regroup;

impl Join for Regroup {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn entries(line: &[u8], entry: &mut dyn FnMut(Id, &[u8]) -> Result<()>) -> Result<()> {
        member_entry(line, entry)
    }

    fn ask(&mut self, _: usize, line: &[u8], questions: &mut Questions<'_, '_>) -> Result<()> {
        questions.ask(AtVertex::decode(line)?.vertex, &line)
    }

    fn answer(line: &[u8], component: Option<&[u8]>, out: &mut Output<'_>) -> Result<()> {
        let AtVertex { vertex, rest } = AtVertex::decode(line)?;
        out.emit(&AtVertex { vertex: component.and_then(Id::parse).unwrap_or(vertex), rest })
    }
}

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
            return Ok((quad, rank));
        };
        let quad = Quad::decode(line)?;
        Ok((quad, ranks.get(Id::of(quad.source)).ok_or_else(|| unranked(line))?))
    }
}

fn unranked(quad: &[u8]) -> Error {
    Error::new(ErrorKind::Record, format!("the source of {} has no rank", String::from_utf8_lossy(quad)))
}

/// Passes every line on as it is.
#[derive(Clone)]
pub struct Verbatim;

impl Mapper for Verbatim {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        out.emit(&line)
    }
}
