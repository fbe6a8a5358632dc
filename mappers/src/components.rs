//! The map side of connected components.

use std::sync::Arc;

use quadmill_stages::components::{Around, Edge, Member, Round};
use quadmill_streaming::join::{Join, Questions};
use quadmill_streaming::{Id, IdMap, Mapper, Output, Record, Rest, Result, Setup, Side, record};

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

/// Renames all vertices, and brings each its edges (input 0) and its members (input 1).
#[derive(Clone)]
pub struct Gather(Round);

impl Mapper for Gather {
    fn new(setup: &Setup) -> Result<Self> {
        setup.params().map(Self)
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        if input == 0 {
            let edge = Edge::decode(line)?;
            let (a, b) = (self.0.name(edge.a), self.0.name(edge.b));
            out.emit(&Around::Neighbour { vertex: a, other: b })?;
            return out.emit(&Around::Neighbour { vertex: b, other: a });
        }
        let Member { id, component } = Member::decode(line)?;
        out.emit(&Around::Member { vertex: self.0.name(component), id })
    }
}

/// Moves the members of contracted vertices to the components that the side file `components` gives those vertices.
#[derive(Clone)]
pub struct Relabel(Arc<IdMap<Id>>);

impl Mapper for Relabel {
    fn new(setup: &Setup) -> Result<Self> {
        load_members(setup.side("components")?).map(Self)
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let Member { id, component } = Member::decode(line)?;
        out.emit(&Member { id, component: self.0.get(component).unwrap_or(component) })
    }
}
