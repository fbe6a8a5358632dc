use std::sync::Arc;

use quadmill_stages::topics::graph::{Graph, RandomGraph};
use quadmill_stages::topics::jobs::random::{Out, Reduce, Setup};
use quadmill_stages::topics::match_sink::MatchCounter;
use quadmill_streaming::{FromSetup, Group, Id, Result};

pub struct Reducer {
    size: usize,
    seed: u64,
    graph: Arc<Graph>,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { size: setup.size, seed: setup.seed, graph: Graph::load(&setup.graph)? })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, requests: &mut Group<RandomGraph>, out: &mut Out) -> Result<()> {
        let number = requests.key()?;
        let random = self.graph.shuffled(Id::of(number.to_string().as_bytes()).salted(self.seed).bits());
        let mut counter = MatchCounter::new(number);
        for &root in random.ids() {
            random.grow(root, self.size, &mut |set| counter.add(set, &mut out.counts))?;
        }
        counter.flush(&mut out.counts)
    }
}
