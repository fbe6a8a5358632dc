//! The reduce side of connected components.

use quadmill_stages::components::{self, Around, Edge, Forest, Half, Member, Round};
use quadmill_streaming::{Group, Output, Reducer, Result, Setup};

/// Each vertex takes the smallest name among itself and its neighbours. One without neighbours is a whole component.
pub struct Choose(Round);

impl Reducer for Choose {
    fn new(setup: &Setup) -> Result<Self> {
        setup.params().map(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let (mut chosen, mut last_neighbour) = (None, None);
        while let Some(around) = group.next_record()? {
            match (around, chosen) {
                (Around::Neighbour { vertex, other }, _) => {
                    let name = chosen.unwrap_or(vertex.min(other));
                    if chosen.replace(name).is_none() {
                        out.emit_to(components::HALVES, &Half::Own { vertex, name })?;
                        if self.0.is_first() {
                            out.emit_to(components::MEMBERS, &Member { id: vertex, component: name })?;
                        }
                    }
                    // Both ends see the edge, and one is enough to pass it on.
                    if last_neighbour.replace(other) != Some(other) && other < vertex {
                        out.emit_to(components::HALVES, &Half::Neighbour { vertex: other, name })?;
                    }
                }
                (Around::Member { id, .. }, Some(component)) => {
                    out.emit_to(components::MEMBERS, &Member { id, component })?
                }
                (Around::Member { vertex, id }, None) => {
                    out.emit_to(components::FINISHED, &Member { id, component: vertex })?
                }
            }
        }
        Ok(())
    }
}

/// Renames the other end of each edge, and drops those whose ends have become one.
pub struct Contract;

impl Reducer for Contract {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let Some(Half::Own { name: own, .. }) = group.next_record()? else { return Ok(()) };
        let mut last = own;
        while let Some(Half::Neighbour { name, .. }) = group.next_record()? {
            if std::mem::replace(&mut last, name) != name && name != own {
                out.emit(&Edge { a: own, b: name })?;
            }
        }
        Ok(())
    }
}

/// Takes all edges, and gives each vertex its component. The parameter is the number of edges.
pub struct Finish {
    edges: usize,
}

impl Reducer for Finish {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self { edges: setup.params()? })
    }

    fn reduce(&mut self, group: &mut Group<'_>, out: &mut Output<'_>) -> Result<()> {
        let mut forest = Forest::with_capacity(self.edges);
        while let Some(edge) = group.next_record()? {
            forest.add(edge);
        }
        forest.members().try_for_each(|member| out.emit(&member))
    }
}
