use std::sync::Arc;

use quadmill_stages::topics::graph::{Graph, Node};
use quadmill_stages::topics::jobs::matches::{Map, Out, Setup};
use quadmill_stages::topics::match_sink::{MatchSink, Writers};
use quadmill_streaming::{FromSetup, Result};

#[derive(Clone)]
pub struct Mapper {
    size: usize,
    graph: Arc<Graph>,
    sink: MatchSink,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { size: setup.size, graph: Graph::load(&setup.graph)?, sink: MatchSink::new(setup.selected.as_ref())? })
    }
}

impl Map for Mapper {
    fn roots(&mut self, root: Node, Out { counts, edges, touches, .. }: &mut Out) -> Result<()> {
        let (id, out) = (|node: u32| self.graph.ids()[node as usize], &mut Writers { counts, edges, touches });
        self.graph.grow(root.id, self.size, &mut |set| self.sink.add(set, id, out))
    }

    fn finish(&mut self, Out { counts, edges, touches, .. }: &mut Out) -> Result<()> {
        self.sink.flush(&mut Writers { counts, edges, touches })
    }
}
