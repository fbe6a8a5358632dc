use quadmill_stages::topics::graph::Node;
use quadmill_stages::topics::jobs::annotations::{Map, MapOut};
use quadmill_streaming::Result;

use super::pair_counter::PairCounter;

#[derive(Clone, Default)]
pub struct Mapper(PairCounter);

impl Map for Mapper {
    fn graph(&mut self, Node { entity, neighbours, .. }: Node, out: &mut MapOut) -> Result<()> {
        for (_, other) in neighbours.get()? {
            self.0.add(Some(entity.kind), Some(other), &mut out.shuffle)?;
        }
        self.0.add(Some(entity.kind), None, &mut out.shuffle)?;
        self.0.add(None, None, &mut out.shuffle)
    }

    fn finish(&mut self, out: &mut MapOut) -> Result<()> {
        self.0.flush(&mut out.shuffle)
    }
}
