//! Growing matches from each node.

use std::sync::Arc;

use quadmill_stages::topics::Settings;
use quadmill_stages::topics::graph::{Graph, Neighbours, Node};
use quadmill_stages::topics::growth::Growing;
use quadmill_stages::topics::harvest::{Growth, Harvest};
use quadmill_stages::topics::selection::RANDOM_GRAPHS;
use quadmill_streaming::old::{Mapper, Output, Record, Result, Setup, binary};

/// Grows all matches of each node at once, in the graph of its side file.
#[derive(Clone)]
pub struct InMemory {
    size: usize,
    graph: Arc<Graph>,
    harvest: Harvest,
}

impl Mapper for InMemory {
    fn new(setup: &Setup) -> Result<Self> {
        Ok(Self {
            size: setup.params::<Settings>()?.size,
            graph: Graph::of_job(setup)?,
            harvest: Harvest::of_job(setup)?,
        })
    }

    fn map(&mut self, _: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let id = |node: u32| self.graph.ids()[node as usize];
        self.graph.grow(Node::decode(line)?.id, self.size - 1, &mut |set| self.harvest.add(set, id, out))
    }

    fn finish(&mut self, out: &mut Output<'_>) -> Result<()> {
        self.harvest.flush(out)
    }
}

/// Sends each set to each node that it can grow by, where that node's neighbours (input 0) wait. The sets are single
/// nodes (input 1) or what the last round made (input 2).
#[derive(Clone)]
pub struct ToNext;

impl Mapper for ToNext {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, input: usize, line: &[u8], out: &mut Output<'_>) -> Result<()> {
        let set = match input {
            0 => {
                return Node::decode(line)
                    .and_then(|node| out.emit(&Growth::Node { node: node.id, neighbours: node.neighbours }));
            }
            1 => Node::decode(line).and_then(|node| {
                Ok(Growing::new(node.id, node.kind, &binary::unpack::<Neighbours>(node.neighbours)?))
            })?,
            _ => binary::unpack(line)?,
        };
        let packed = &binary::pack(&set)?;
        set.open().try_for_each(|next| out.emit(&Growth::Set { node: next.node, set: packed }))
    }
}

/// Writes the number of each random graph, whatever it reads.
#[derive(Clone)]
pub struct Numbers;

impl Mapper for Numbers {
    fn new(_: &Setup) -> Result<Self> {
        Ok(Self)
    }

    fn map(&mut self, _: usize, _: &[u8], _: &mut Output<'_>) -> Result<()> {
        Ok(())
    }

    fn finish(&mut self, out: &mut Output<'_>) -> Result<()> {
        (1..=RANDOM_GRAPHS).try_for_each(|number| out.emit(&number.to_string().as_bytes()))
    }
}
