use quadmill_stages::topics::graph::{Node, NodeLabel};
use quadmill_stages::topics::jobs::terms::{Entries, Join, Out, Probes};
use quadmill_stages::topics::{ComponentNode, MatchNode};
use quadmill_streaming::{Encoded, Error, ErrorKind, Result};

#[derive(Clone, Default)]
pub struct Mapper;

impl Join for Mapper {
    fn entries(node: Node, table: &mut Entries) -> Result<()> {
        table.insert(node.id, &node.entity)
    }

    fn touches(&mut self, touch: Encoded<MatchNode>, probes: &mut Probes) -> Result<()> {
        probes.push(touch.get()?.node, &touch)
    }

    fn joined(touch: Encoded<MatchNode>, entity: Option<NodeLabel>, out: &mut Out) -> Result<()> {
        let MatchNode { part: component, node } = touch.get()?;
        let entity = entity.ok_or_else(|| Error::new(ErrorKind::Record, format!("the graph has no node {node}")))?;
        out.touches.push(&ComponentNode { component, node, entity })
    }
}
