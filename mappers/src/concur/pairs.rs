use std::sync::Arc;

use itertools::Itertools;
use quadmill_stages::concur::jobs::pairs::{Map, MapOut, Setup};
use quadmill_stages::concur::{Tuple, ValueClass};
use quadmill_streaming::{FromSetup, Id, IdMap, Result};

#[derive(Clone)]
pub struct Mapper {
    max_class: u32,
    sends_texts: bool,
    orders: Arc<IdMap<u32>>,
}

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        let orders = setup.weights.id_map(|it| (it.predicate.salted(it.is_subject.into()), it.order))?;
        Ok(Self { max_class: setup.max_class.unwrap_or(u32::MAX), sends_texts: setup.members.is_none(), orders })
    }
}

impl Map for Mapper {
    fn classes(&mut self, class: ValueClass, out: &mut MapOut) -> Result<()> {
        let ValueClass { value, is_subject, predicate, size, members } = class;
        let order = self.orders.get(predicate.salted(is_subject.into()));
        let Some(order) = order.filter(|_| size <= self.max_class) else { return Ok(()) };
        let members =
            members.fields().map(|text| (Id::of(text), if self.sends_texts { text } else { b"" })).collect_vec();
        for (place, &(a, a_text)) in members.iter().enumerate() {
            for &(b, b_text) in &members[place + 1..] {
                out.shuffle.push(&Tuple { a, b, value, order, size, a_text, b_text })?;
            }
        }
        Ok(())
    }
}
