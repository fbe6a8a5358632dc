use quadmill_stages::embedding::jobs::merge::{Out, Reduce, Setup};
use quadmill_stages::embedding::{Candidates, Near, Nearest, Neighbour};
use quadmill_streaming::{FromSetup, Group, Id, Result};

pub struct Reducer {
    k: usize,
}

impl FromSetup<Setup> for Reducer {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Ok(Self { k: setup.k })
    }
}

impl Reduce for Reducer {
    fn reduce(&mut self, cells: &mut Group<Candidates>, out: &mut Out) -> Result<()> {
        let (mut node, mut home, mut nearest) = (Id::default(), 0, Nearest::new(self.k));
        while let Some(candidates) = cells.next_record()? {
            (node, home) = (candidates.node, candidates.home);
            candidates.nearest.get()?.into_iter().for_each(|neighbour| nearest.offer(neighbour));
        }
        nearest.found.into_iter().try_for_each(|Neighbour { node: other, home: other_home, similarity }| {
            out.near.push(&Near { node, home, other, other_home, similarity })
        })
    }
}
