use quadmill_stages::topics::graph::Node;
use quadmill_stages::topics::growth::{Growing, GrowthRow};
use quadmill_stages::topics::jobs::grow::{Map, MapOut};
use quadmill_streaming::{Id, Packed, Result};

/// Sends each set to each node that it can grow by, where that node's neighbours wait.
#[derive(Clone, Default)]
pub struct Mapper;

impl Map for Mapper {
    fn graph(&mut self, node: Node, out: &mut MapOut) -> Result<()> {
        out.shuffle.push(&GrowthRow::Node { node: node.id, neighbours: node.neighbours })
    }

    fn roots(&mut self, root: Node, out: &mut MapOut) -> Result<()> {
        let set = Growing::new(root.id, root.entity.kind, &root.neighbours.get()?);
        send(&set, Packed::of(&set)?.field(), out)
    }

    fn growing(&mut self, set: Packed<Growing<Id>>, out: &mut MapOut) -> Result<()> {
        send(&set.get()?, set, out)
    }
}

fn send(set: &Growing<Id>, packed: Packed<Growing<Id>>, out: &mut MapOut) -> Result<()> {
    set.open().try_for_each(|next| out.shuffle.push(&GrowthRow::Set { node: next.node, set: packed }))
}
