use std::sync::Arc;

use quadmill_stages::reason::jobs::pairs::{Map, MapOut, Setup};
use quadmill_stages::reason::joins::{Fact, Joins, MatchRow, Side};
use quadmill_stages::reason::{End, Relation};
use quadmill_streaming::{FromSetup, Id, Result};

#[derive(Clone)]
pub struct Mapper(Arc<Joins>);

impl FromSetup<Setup> for Mapper {
    fn from_setup(setup: &Setup) -> Result<Self> {
        Joins::load(&setup.axioms, &setup.axiom_ranks).map(Self)
    }
}

impl Map for Mapper {
    fn facts(&mut self, Fact { triple, length, rank, is_new }: Fact, out: &mut MapOut) -> Result<()> {
        let Some((relation, ends)) = Relation::of(&triple, &self.0.rules) else { return Ok(()) };
        let at = |end: End| Side { rank, length, is_new, via: ends[end as usize], other: ends[1 - end as usize] };
        if relation.is_class() {
            let side = Side { other: b"", ..at(End::Subject) };
            return out.shuffle.push(&MatchRow::Class { key: Id::of(side.via), class: relation.term(), side });
        }
        let mut is_sent = [false; 2];
        for (number, place, step) in self.0.uses(relation) {
            let (end, side) = (step.body[place].shared, at(step.body[place].shared));
            let key = if step.is_quadratic() { Id::of(side.via).and(step.id) } else { Id::of(side.via) };
            out.shuffle.push(&match place {
                _ if !step.is_quadratic() && std::mem::replace(&mut is_sent[end as usize], true) => continue,
                _ if !step.is_quadratic() => MatchRow::Value { key, property: relation.term(), end, side },
                0 if step.length([length, 1]).is_none() => continue,
                0 => MatchRow::First { key, step: number, side },
                _ => MatchRow::Second { key, step: number, side },
            })?;
        }
        Ok(())
    }
}
