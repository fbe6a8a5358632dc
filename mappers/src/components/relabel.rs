use quadmill_stages::components::Member;
use quadmill_stages::components::jobs::relabel::{Map, Out, Setup};
use quadmill_streaming::{FromSetup, Id, IdMap, Result};
use std::sync::Arc;

#[derive(Clone)]
pub struct Mapper(Arc<IdMap<Id>>);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        setup.components.id_map(|member| (member.id, member.component)).map(Self)
    }
}

impl Map for Mapper {
    fn members(&mut self, Member { id, component }: Member, out: &mut Out) -> Result<()> {
        out.members.push(&Member { id, component: self.0.get(component).unwrap_or(component) })
    }
}
