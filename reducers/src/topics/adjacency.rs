use quadmill_stages::topics::graph::{AdjacencyList, Node, NodeFact, NodeLabel};
use quadmill_stages::topics::jobs::adjacency::{Out, Reduce};
use quadmill_streaming::{Group, Packed, Result};

/// Holds all neighbours of a node, whose number the estimate of the matches has bounded.
#[derive(Default)]
pub struct Reducer;

impl Reduce for Reducer {
    fn reduce(&mut self, facts: &mut Group<NodeFact>, out: &mut Out) -> Result<()> {
        let Some(NodeFact::Typed { node: id, term, kind }) = facts.next_record()? else { return Ok(()) };
        let (term, mut neighbours) = (&term.to_vec(), AdjacencyList::new());
        while let Some(NodeFact::Neighbour { other, kind, .. }) = facts.next_record()? {
            neighbours.push((other, kind.unwrap_or_default()));
        }
        let entity = NodeLabel { kind, degree: neighbours.len() as u32, term };
        out.graph.push(&Node { id, entity, neighbours: Packed::of(&neighbours)?.field() })
    }
}
