use std::sync::Arc;

use quadmill_stages::reason::ClosureTriple;
use quadmill_stages::repair::jobs::splice::{Map, Out, Setup};
use quadmill_streaming::{Encoded, FromSetup, Id, IdMap, Result};

#[derive(Clone)]
pub struct Mapper(Arc<IdMap<()>>);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        setup.touched.id_map(|subject| (subject, ())).map(Self)
    }
}

impl Map for Mapper {
    fn closure(&mut self, line: Encoded<ClosureTriple>, out: &mut Out) -> Result<()> {
        let is_touched = self.0.get(Id::of(line.get()?.triple.subject)).is_some();
        if is_touched { Ok(()) } else { out.repaired.push_encoded(line) }
    }

    fn redone(&mut self, line: Encoded<ClosureTriple>, out: &mut Out) -> Result<()> {
        out.repaired.push_encoded(line)
    }
}
