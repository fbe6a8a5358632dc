use quadmill_stages::components::jobs::finish::{Out, Reduce, Setup};
use quadmill_stages::components::{Edge, UnionFind};
use quadmill_streaming::{FromSetup, Group, Result};

pub struct Reducer {
    edge_count: u64,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { edge_count: setup.edge_count })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, edges: &mut Group<Edge>, out: &mut Out) -> Result<()> {
        let mut components = UnionFind::with_capacity(self.edge_count as usize);
        for edge in edges {
            components.add(edge?);
        }
        components.members().try_for_each(|member| out.members.push(&member))
    }
}
